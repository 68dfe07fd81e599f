# awsenv for zsh: the prompt, renewal and completion.
# Load it at the end of ~/.zshrc:  eval "$(awsenv init zsh)"

zmodload -F zsh/datetime p:EPOCHSECONDS
autoload -Uz add-zsh-hook
typeset -gi _awsenv_failures _awsenv_retry_at
typeset -g _awsenv_mark _awsenv_prefix

_awsenv_is_overridden() {
  [[ -n ${AWSENV_LAUNCHED-} ]] || return 1
  [[ ${AWSENV_LABEL-} != "$AWSENV_LAUNCHED" ||
    ${AWSENV_IDENTITY-} != "${AWS_ACCESS_KEY_ID-}:${AWS_PROFILE-}${AWS_DEFAULT_PROFILE-}" ]]
}

_awsenv_set_segment() {
  local stack=${SHELLSTACK-} state=
  if [[ " $stack" != *' aws:'* ]]; then
    unset AWSENV_SEGMENT
    return 0
  fi
  if _awsenv_is_overridden; then
    state=' (overridden)'
  elif [[ -n ${AWSENV_EXPIRES_AT-} ]] && ((AWSENV_EXPIRES_AT - EPOCHSECONDS <= 900)); then
    state=" ($(((AWSENV_EXPIRES_AT - EPOCHSECONDS + 59) / 60))m)"
    ((AWSENV_EXPIRES_AT > EPOCHSECONDS)) || state=' (expired)'
  fi
  export AWSENV_SEGMENT="${stack//[[:cntrl:]]/?}$state"
}

_awsenv_renew() {
  local answer
  if answer=$("$AWSENV_NODE" "$AWSENV_SCRIPT" --renew zsh "$1" </dev/null); then
    eval "$answer"
    _awsenv_failures=0 _awsenv_retry_at=0 _awsenv_mark=
  else
    _awsenv_mark=$answer
    return 1
  fi
}

# After a failure the next try waits, ever longer, unless a sign-in elsewhere has removed the mark.
_awsenv_renew_if_due() {
  emulate -L zsh
  local mode=silent
  [[ -n ${AWSENV_RENEW_AT-} ]] && ((EPOCHSECONDS >= AWSENV_RENEW_AT)) && ! _awsenv_is_overridden || return 0
  ((EPOCHSECONDS >= _awsenv_retry_at)) || [[ -n $_awsenv_mark && ! -e $_awsenv_mark ]] || return 0
  ((_awsenv_failures++ > 0)) || mode=tell
  _awsenv_retry_at=$((EPOCHSECONDS + 60 * _awsenv_failures))
  _awsenv_renew $mode || true
}

# Renews this shell now, and asks whatever that needs.
awsenv_renew() {
  if [[ -z ${AWSENV_RENEW_AT-} ]] || _awsenv_is_overridden; then
    print -u2 'awsenv: this shell has no credentials of a launch that could be renewed'
    return 1
  fi
  _awsenv_renew ask
}

# The bare segment, for a prompt of your own. Each % is doubled, since zsh reads the result as prompt escapes.
awsenv_prompt() {
  _awsenv_set_segment
  print -rn -- "${${AWSENV_SEGMENT-}//\%/%%}"
}

# Themes write PS1 afresh at each prompt, so the segment is put in front each time.
_awsenv_decorate() {
  [[ -z $_awsenv_prefix ]] || PS1=${PS1/"$_awsenv_prefix"/}
  _awsenv_prefix=
  [[ -n ${AWSENV_SEGMENT-} ]] || return 0
  # psvar is never expanded further. The slot is far from the first few, which themes use.
  psvar[42]=$AWSENV_SEGMENT
  [[ ${AWSENV_PROMPT-} != off && $PS1${RPS1-} != *(awsenv_prompt|%42v)* ]] || return 0
  _awsenv_prefix='%42v '
  if [[ ${AWSENV_COLOR-} == [0-7] && -z ${NO_COLOR-} ]]; then
    _awsenv_prefix="%F{$AWSENV_COLOR}%42v%f "
  fi
  PS1=$_awsenv_prefix$PS1
}

awsenv_hook() {
  emulate -L zsh
  _awsenv_renew_if_due
  _awsenv_set_segment
  _awsenv_decorate
  # A theme that was loaded later must not get the last word again.
  precmd_functions=(${precmd_functions:#awsenv_hook} awsenv_hook)
}

add-zsh-hook precmd awsenv_hook
add-zsh-hook preexec _awsenv_renew_if_due

_awsenv_complete() {
  local -a answer
  answer=("${(@f)$(awsenv --complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)}")
  case ${answer[1]-} in
    words) compadd -- "${(@)answer[2,-1]}" ;;
    files) _files ;;
    command\ *)
      local -i skipped=${answer[1]#command }
      shift $skipped words
      ((CURRENT -= skipped))
      _normal
      ;;
  esac
}
if ((${+functions[compdef]})); then
  compdef _awsenv_complete awsenv
fi
