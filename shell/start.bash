# What `awsenv LABEL` gives bash in place of ~/.bashrc, after a line that names the user's own file. It reads that file,
# then loads the snippet, and puts the label on top again.
# shellcheck source=/dev/null disable=SC2154

# The first prompt is to see the status of the user's file.
_awsenv_finish() {
  local status=$1 snippet=$2
  source "$snippet"
  _awsenv_settle launch
  unset -f _awsenv_finish
  return "$status"
}

if [[ -e $_awsenv_own_file ]]; then
  source "$_awsenv_own_file"
fi
_awsenv_finish $? "${BASH_SOURCE[0]%[/\\]*}/snippet"
