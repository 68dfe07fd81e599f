# The .zshenv that `awsenv LABEL` gives zsh. It hands over to the user's files, and loads the snippet after them.

typeset -g _awsenv_snippet=$ZDOTDIR/snippet _awsenv_changed=
if (( ${+AWSENV_ZDOTDIR} )); then ZDOTDIR=$AWSENV_ZDOTDIR; else unset ZDOTDIR; fi
unset AWSENV_ZDOTDIR
typeset -g +x -m 'AWSENV_KEEP*'

# Puts back what the start-up files have done to the label's variables, and loads the snippet.
_awsenv_start() {
  emulate -L zsh -o no_aliases
  precmd_functions=(${precmd_functions:#_awsenv_start})
  (( ${+AWSENV_KEEP} )) || return 0
  local name copy
  for name in ${=AWSENV_KEEP}; do
    copy=AWSENV_KEEP_$name
    [[ ${(P)+name}${(P)name} != "${(P)+copy}${(P)copy}" ]] || continue
    if (( ${(P)+copy} )); then export "$name=${(P)copy}"; else unset $name; fi
    [[ $name == AWSENV_* ]] || _awsenv_changed+=" $name"
  done
  unset -m 'AWSENV_KEEP*'
  source $_awsenv_snippet
}

# Not earlier, since powerlevel10k's instant prompt answers any output with a page of warnings.
_awsenv_tell() {
  [[ -z $_awsenv_changed ]] || print -ru2 "awsenv: the label wins here over your start-up files, which set$_awsenv_changed"
  unset _awsenv_changed
}

# The first runs before any theme draws. The second runs after, and also where a file has emptied precmd_functions.
precmd_functions=(_awsenv_start ${precmd_functions[@]-})
zmodload zsh/sched && sched +0 '_awsenv_start; awsenv_hook; sched +0 _awsenv_tell'

if [[ -r ${ZDOTDIR-$HOME}/.zshenv ]]; then source "${ZDOTDIR-$HOME}/.zshenv"; fi
