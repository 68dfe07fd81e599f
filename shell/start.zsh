# The .zshenv that `awsenv LABEL` gives zsh, after a line that puts the user's ZDOTDIR back. It hands over to the user's
# files, and after them loads the snippet and puts the label on top again.

_awsenv_start() {
  emulate -L zsh -o no_aliases
  precmd_functions=(${precmd_functions:#_awsenv_start})
  ((${+_awsenv_snippet})) || return 0
  source $_awsenv_snippet
  unset _awsenv_snippet
  _awsenv_settle launch
}

# This runs before any theme draws.
precmd_functions=(_awsenv_start ${precmd_functions[@]-})

# This runs afterwards, and also where a file has emptied precmd_functions.
zmodload zsh/sched
sched +0 '_awsenv_start; awsenv_hook'

if [[ -r ${ZDOTDIR-$HOME}/.zshenv ]]; then
  source "${ZDOTDIR-$HOME}/.zshenv"
fi
