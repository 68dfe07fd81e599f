# What `awsenv LABEL` gives bash in place of ~/.bashrc: that file, then the snippet, and the label on top again.
# shellcheck source=/dev/null

_awsenv_finish() {
  source "$2"
  _awsenv_settle launch
  unset -f _awsenv_finish
  return "$1"
}

if [[ -e ~/.bashrc ]]; then source ~/.bashrc; fi
_awsenv_finish $? "${BASH_SOURCE[0]%[/\\]*}/snippet"
