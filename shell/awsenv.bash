# awsenv for bash 3.2 and later: the prompt, renewal and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.bashrc with:  eval "$(awsenv init bash)"

_awsenv_failures=${_awsenv_failures-0} _awsenv_retry_at=${_awsenv_retry_at-0} _awsenv_mark=${_awsenv_mark-}
_awsenv_prefix=${_awsenv_prefix-} _awsenv_first_prompt=${_awsenv_first_prompt-${PS1-}} _awsenv_started=0

# Before bash 5 there is no clock without a process, only the seconds since the shell started.
if [[ -n ${AWSENV_EXPIRES_AT-} && -z ${EPOCHSECONDS-} ]]; then
  _awsenv_started=$(($(date +%s) - SECONDS))
fi

_awsenv_is_overridden() {
  [[ -n ${AWSENV_LAUNCHED-} ]] || return 1
  [[ ${AWSENV_LABEL-} != "$AWSENV_LAUNCHED" ||
    ${AWSENV_IDENTITY-} != "${AWS_ACCESS_KEY_ID-}:${AWS_PROFILE-}${AWS_DEFAULT_PROFILE-}" ]]
}

_awsenv_set_segment() {
  local stack=${SHELLSTACK-} now=${EPOCHSECONDS:-$((_awsenv_started + SECONDS))}
  _awsenv_state=
  if [[ " $stack" != *' aws:'* ]]; then
    unset AWSENV_SEGMENT
    return 0
  fi
  if _awsenv_is_overridden; then
    _awsenv_state=' (overridden)'
  elif [[ -n ${AWSENV_EXPIRES_AT-} ]] && ((AWSENV_EXPIRES_AT - now <= 900)); then
    _awsenv_state=" ($(((AWSENV_EXPIRES_AT - now + 59) / 60))m)"
    ((AWSENV_EXPIRES_AT > now)) || _awsenv_state=' (expired)'
  fi
  export AWSENV_SEGMENT=${stack//[[:cntrl:]]/?}$_awsenv_state
}

_awsenv_renew() {
  local answer launcher=("${AWSENV_NODE-}" "${AWSENV_SCRIPT-}")
  # An upgrade may have taken away the awsenv that started this shell.
  [[ -x ${launcher[0]} && -e ${launcher[1]} ]] || launcher=(command awsenv)
  if answer=$("${launcher[@]}" --renew bash "$1" </dev/null); then
    eval "$answer"
    _awsenv_failures=0 _awsenv_retry_at=0 _awsenv_mark=
  else
    _awsenv_mark=$answer
    return 1
  fi
}

# After a failure the next try waits, ever longer, unless a sign-in elsewhere has removed the mark.
_awsenv_renew_if_due() {
  local now=${EPOCHSECONDS:-$((_awsenv_started + SECONDS))} mode=silent
  [[ -n ${AWSENV_RENEW_AT-} ]] && ((now >= AWSENV_RENEW_AT)) && ! _awsenv_is_overridden || return 0
  ((now >= _awsenv_retry_at)) || [[ -n $_awsenv_mark && ! -e $_awsenv_mark ]] || return 0
  ((_awsenv_failures > 0)) || mode=tell
  _awsenv_failures=$((_awsenv_failures + 1))
  _awsenv_retry_at=$((now + 60 * _awsenv_failures))
  _awsenv_renew "$mode" || true
}

# Renews this shell now, and asks whatever that needs.
awsenv_renew() {
  if [[ -z ${AWSENV_RENEW_AT-} ]] || _awsenv_is_overridden; then
    echo 'awsenv: this shell has no credentials of a launch that could be renewed' >&2
    return 1
  fi
  _awsenv_renew ask
}

# The bare segment, for a prompt of your own. $AWSENV_SEGMENT holds the same and needs no subshell.
awsenv_prompt() {
  _awsenv_set_segment
  printf '%s' "${AWSENV_SEGMENT-}"
}

# Whether the user's own prompt names the account. In a theme's, a bare label may be only a folder's name.
_awsenv_is_shown() {
  [[ $1 == *SHELLSTACK* || $1 == *AWS_KEY_NAME* || $1 == *AWSENV_LABEL* || $1 == *"$SHELLSTACK"* ]] ||
    [[ -n ${AWS_KEY_NAME-} && $1 == "$_awsenv_first_prompt" && " $1 " == *[^[:alnum:]_/\\-]"$AWS_KEY_NAME"[^[:alnum:]_/-]* ]]
}

# Themes write PS1 afresh at each prompt, so the segment is put in front each time.
_awsenv_decorate() {
  [[ -z $_awsenv_prefix ]] || PS1=${PS1/"$_awsenv_prefix"/}
  _awsenv_prefix=
  local prompt=${PS1-} text blank_lines='' newlines=$'^((\\\\\\[([^\\]|\\\\[^]])*\\\\])*(\\\\n|\n))+'
  [[ -n ${AWSENV_SEGMENT-} && ${AWSENV_PROMPT-} != off ]] || return 0
  [[ $prompt != *AWSENV_SEGMENT* && $prompt != *awsenv_prompt* ]] || return 0
  # PS1 names a variable, because text that is pasted into it would be run.
  _awsenv_shown=$AWSENV_SEGMENT
  if _awsenv_is_shown "$prompt"; then _awsenv_shown=${_awsenv_state# }; fi
  [[ -n $_awsenv_shown ]] || return 0
  text="\${_awsenv_shown-}"
  shopt -q promptvars || text=${_awsenv_shown//\\/?}
  if [[ ${AWSENV_COLOR-} == [0-7] && -z ${NO_COLOR-} ]]; then
    text="\\[\\e[3${AWSENV_COLOR}m\\]$text\\[\\e[0m\\]"
  fi
  _awsenv_prefix="$text "
  if [[ $prompt =~ $newlines ]]; then blank_lines=${BASH_REMATCH[0]}; fi
  PS1=$blank_lines$_awsenv_prefix${prompt:${#blank_lines}}
}

awsenv_hook() {
  local status=$?
  _awsenv_renew_if_due
  _awsenv_set_segment
  _awsenv_decorate
  # bash-preexec expects to have run last, and would take this hook for the user's next command.
  if [[ -n ${__bp_preexec_interactive_mode+set} && ( -z ${_awsenv_has_run-} || ${PROMPT_COMMAND[*]} == *awsenv_hook ) ]]; then
    __bp_preexec_interactive_mode=on
  fi
  _awsenv_has_run=1
  return "$status"
}

_awsenv_set_segment

if [[ ${PROMPT_COMMAND[*]-} != *awsenv_hook* ]]; then
  if ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 501)); then
    # Never the first element, which a later plain assignment would replace.
    PROMPT_COMMAND=("${PROMPT_COMMAND[@]-}" awsenv_hook)
  else
    PROMPT_COMMAND[0]=${PROMPT_COMMAND[0]-}$'\n'awsenv_hook
  fi
fi

_awsenv_complete() {
  local line=${COMP_LINE:0:COMP_POINT} words=() starts=() index piece directive candidate
  # bash also splits words at = and :, so pieces with no space between them are joined again.
  for ((index = 0; index <= COMP_CWORD; index++)); do
    piece=${COMP_WORDS[index]-}
    if [[ $index -eq 0 || $line == [[:space:]]* ]]; then
      words+=('') starts+=("$index")
    fi
    line=${line#"${line%%[![:space:]]*}"}
    ((index < COMP_CWORD)) || piece=$line
    line=${line#"$piece"}
    words[${#words[@]} - 1]+=${piece//[\\\"\']/}
  done
  local current=${words[${#words[@]} - 1]} replaced=${2-}
  replaced=${replaced//\\/}
  local kept=$((${#current} - ${#replaced}))

  COMPREPLY=()
  {
    read -r directive index || return 0
    while IFS= read -r candidate; do
      candidate=${candidate:kept}
      [[ $piece == [\"\']* && $candidate != *[\"\'\$\`\\!]* ]] || printf -v candidate %q "$candidate"
      COMPREPLY+=("$candidate")
    done
  } < <(awsenv --complete "${words[@]:1}" 2>/dev/null)

  if [[ $directive == command ]] && declare -F _command_offset >/dev/null; then
    _command_offset "${starts[index]}"
  elif [[ $directive == command && $index -eq $((${#words[@]} - 1)) && $current != */* ]]; then
    while IFS= read -r candidate; do COMPREPLY+=("$candidate"); done < <(compgen -c -- "$current")
  elif [[ $directive != words ]] && ! compopt -o default 2>/dev/null; then
    # bash 3.2 has no compopt.
    while IFS= read -r candidate; do
      [[ ! -d $candidate ]] || candidate+=/
      printf -v candidate %q "$candidate"
      COMPREPLY+=("$candidate")
    done < <(compgen -f -- "$replaced")
  fi
}
complete -F _awsenv_complete awsenv
