# awsenv for bash 3.2 and later: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.bashrc, or on macOS ~/.bash_profile, with:
#   eval "$(awsenv init bash)"
# shellcheck disable=SC2015,SC2016,SC2064,SC2119,SC2120

[[ -n ${_awsenv_failures-} ]] || _awsenv_due=start _awsenv_failures=0 _awsenv_retry_at=0 _awsenv_wait_file='' _awsenv_started=0
: "${_awsenv_due:=reload}" "${_awsenv_first_prompt=${PS1-}}"
# The segment of 0.2.0's snippet.
[[ -z ${_awsenv_prefix-} ]] || PS1=${PS1/"$_awsenv_prefix"/}

# Before bash 5 there is no clock without a process, only the seconds since the shell started.
_awsenv_set_clock() {
  [[ -z ${AWSENV_EXPIRES_AT-} || -n ${EPOCHSECONDS-} ]] || _awsenv_started=$(($(date +%s) - SECONDS))
}

_awsenv_is_overridden() {
  local files="${AWS_CONFIG_FILE-}|${AWS_SHARED_CREDENTIALS_FILE-}|${AWS_WEB_IDENTITY_TOKEN_FILE-}"
  [[ -n ${AWSENV_LAUNCHED-} && (${AWSENV_LABEL-} != "$AWSENV_LAUNCHED" || ${AWSENV_FILES-$files} != "$files" ||
    ${AWSENV_IDENTITY-} != "${AWS_ACCESS_KEY_ID-}:${AWS_PROFILE-}${AWS_DEFAULT_PROFILE-}") ]]
}

_awsenv_set_segment() {
  local stack=${SHELLSTACK-} now=${EPOCHSECONDS:-$((_awsenv_started + SECONDS))}
  _awsenv_state='' _awsenv_wake=$((${AWSENV_RENEW_AT:-1 << 62} - now + SECONDS))
  [[ " $stack" == *' aws:'* ]] || { unset AWSENV_SEGMENT && return; }
  if _awsenv_is_overridden; then
    _awsenv_state=' (overridden)' _awsenv_wake=$((1 << 62))
  elif [[ -n ${AWSENV_EXPIRES_AT-} ]] && ((AWSENV_EXPIRES_AT - now <= 900)); then
    _awsenv_state=" ($(((AWSENV_EXPIRES_AT - now + 59) / 60))m)"
    ((AWSENV_EXPIRES_AT > now)) || _awsenv_state=' (expired)'
  fi
  export AWSENV_SEGMENT=${stack//[[:cntrl:]]/?}$_awsenv_state
}

# An upgrade may have taken away the awsenv that started this shell.
_awsenv_call() {
  [[ -x ${AWSENV_NODE-} && -e ${AWSENV_SCRIPT-} ]] && set -- "$AWSENV_NODE" "$AWSENV_SCRIPT" "$@" || set -- awsenv "$@"
  command "$@" </dev/null
}

# Has the program decide, and applies its answer, which no trace may show.
_awsenv_ask() {
  local _awsenv_flags=${-//[^xv]/} _awsenv_status=0 _awsenv_answer _awsenv_pid
  set +xv
  # bash 3.2 has no BASHPID, and Windows knows Git Bash by another number.
  _awsenv_pid=${BASHPID:-$(exec /bin/sh -c 'echo "$PPID"')}
  [[ ! -r /proc/$_awsenv_pid/winpid ]] || _awsenv_pid=$(<"/proc/$_awsenv_pid/winpid")
  _awsenv_answer=$(AWSENV_UNDO=${AWSENV_UNDO-${_awsenv_memory-}} _awsenv_call --shell bash "$_awsenv_pid" "$@") || _awsenv_status=$?
  eval "$_awsenv_answer"
  _awsenv_set_clock && _awsenv_set_segment
  [[ $_awsenv_answer != *_awsenv_files=* ]] || _awsenv_trap_exit
  [[ -z $_awsenv_flags ]] || set "-$_awsenv_flags"
  return "$_awsenv_status"
}

_awsenv_is_in_start_up_file() { [[ ${FUNCNAME[*]} == *source && ${BASH_SOURCE[*]} =~ (bashrc|profile|bash_login)$ ]]; }

# Puts the label on top again.
_awsenv_settle() { _awsenv_due='' && [[ -n $1 && -n ${AWSENV_LAUNCHED-} ]] && _awsenv_ask settle "$1" || true; }

# After a failure the next try waits, ever longer, unless a sign-in elsewhere has removed the wait file.
_awsenv_renew_if_due() {
  local now=${EPOCHSECONDS:-$((_awsenv_started + SECONDS))}
  [[ -n ${AWSENV_RENEW_AT-} ]] && ((now >= AWSENV_RENEW_AT)) && ! _awsenv_is_overridden || return 0
  ((now >= _awsenv_retry_at)) || [[ -n $_awsenv_wait_file && ! -e $_awsenv_wait_file ]] || return 0
  _awsenv_retry_at=$((now + 60 * ++_awsenv_failures)) _awsenv_wait_file=
  _awsenv_ask renew "$_awsenv_failures" 2>&"${1:-2}" || true
}

# Renews this shell now, and asks whatever that needs.
awsenv_renew() { _awsenv_ask renew ask; }

# The files of a switch end with this shell. The user's own EXIT trap still runs, and sees the same status.
_awsenv_remove_files() { (set +f && command rm -f -- "${_awsenv_files:?}"*) 2>/dev/null || true; return "$1"; }
_awsenv_trap_exit() {
  # A subshell lists its parent's traps until it changes one, and must not run those.
  ((BASH_SUBSHELL == 0)) || trap - URG
  eval "set -- $(trap -p EXIT)"
  [[ ${3-} == *_awsenv_remove_files* ]] || trap '_awsenv_remove_files $? && :'$'\n'"${3-}" EXIT
}

# Renews before a command too, after the user's own DEBUG trap. Its last word keeps $_, it closes stderr to a trace,
# and only `case` leaves PIPESTATUS alone in bash 3.2.
_awsenv_before_command() {
  [[ ${#FUNCNAME[@]} -gt 1 || -n ${COMP_LINE+set} ]] || _awsenv_renew_if_due 1 >/dev/tty || true
  ! shopt -q extdebug || return "$1"
}
_awsenv_trap_debug() {
  local status=$? _awsenv_fired=''
  # Only a traced function that no other has called sees that trap.
  [[ -n ${AWSENV_RENEW_AT-} && ${#FUNCNAME[@]} -eq 1 && -z $_awsenv_fired ]] || return "$status"
  eval "set -- $(trap -p DEBUG)"
  [[ ${3-} == *_awsenv_* ]] || trap "${3-}
{ case \$((_awsenv_fired=1,SECONDS>=_awsenv_wake))${3:+1} in *1) _awsenv_before_command 0${3:+\$?} \"\$_\";; esac; } 2>&-" DEBUG
  return "$status"
}
declare -ft _awsenv_trap_debug

# The user's own function of this name stays. With the keyword, an alias of this name is not expanded here.
declare -F awsenv >/dev/null || function awsenv {
  local _awsenv_moment='' _awsenv_subshell=''
  # Some tools copy a shell's functions but for those that start with _. Status 3 says that the word is a label.
  if [[ ${1-} == switch || ${1-} == renew || (${1-} == -* && $1 != -- && $* =~ switch|renew) ]] && declare -F _awsenv_ask >/dev/null; then
    ! _awsenv_is_in_start_up_file || _awsenv_moment=${_awsenv_due-}
    _awsenv_ask line "$_awsenv_moment" "$@" && return || set -- $? "$@"
    if (($1 == 3)); then shift; else return "$1"; fi
  fi
  ((BASH_SUBSHELL == 0)) || _awsenv_subshell=${BASHPID:-$(exec /bin/sh -c 'echo "$PPID"')}
  AWSENV_SUBSHELL=$_awsenv_subshell command awsenv "$@"
}

# The bare segment, for a prompt of your own. $AWSENV_SEGMENT holds the same and needs no subshell.
awsenv_prompt() { _awsenv_set_segment && printf '%s' "${AWSENV_SEGMENT-}"; }

# Whether the user's own prompt names the account. In a theme's, a bare label may be only a folder's name.
_awsenv_is_shown() {
  [[ $1 == *SHELLSTACK* || $1 == *AWS_KEY_NAME* || $1 == *AWSENV_LABEL* || $1 == *"$SHELLSTACK"* ]] ||
    [[ -n ${AWS_KEY_NAME-} && $1 == "$_awsenv_first_prompt" && " $1 " == *[^[:alnum:]_/\\-]"$AWS_KEY_NAME"[^[:alnum:]_/-]* ]]
}

# A prompt that a command prints has its blank lines only once it is drawn. This PS1 draws it, and then splits it.
_awsenv_draw=$'${_awsenv_none/"${_awsenv_drawn:=${_awsenv_theme@P}}"}${_awsenv_drawn%%[!\r\n]*}'
_awsenv_rest=$'${_awsenv_drawn#"${_awsenv_drawn%%[!\r\n]*}"}'

# PS1 names variables, because text that is pasted into it would be run, and a virtual environment brings an old PS1 back.
_awsenv_segment='\[${_awsenv_color-}\]${_awsenv_shown-}\[${_awsenv_color:+\e[0m}\]'

# Themes write PS1 afresh at each prompt, so the segment is put in front each time.
_awsenv_decorate() {
  local text
  for text in "$_awsenv_segment " ${_awsenv_literals[@]+"${_awsenv_literals[@]}"}; do [[ -z ${PS1-} ]] || PS1=${PS1/"$text"/}; done
  if [[ ${PS1-} == *"$_awsenv_draw$_awsenv_rest"* ]]; then
    PS1=${PS1%%"$_awsenv_draw"*}${_awsenv_theme-}${PS1#*"$_awsenv_rest"}
  fi
  _awsenv_color='' _awsenv_none='' _awsenv_drawn=''
  local unseen='\\\[([^\]|\\[^]])*\\\]|\\(e|033)\[[0-9;]*m|\\r| ' newline=$'\\\\n|\n|\\$\\{?NEWLINE\\}?'
  local prompt=${PS1-} blank_lines='' newlines="^(($unseen)*($newline))+"
  [[ -n ${AWSENV_SEGMENT-} && ${AWSENV_PROMPT-} != off ]] || return 0
  [[ $prompt != *AWSENV_SEGMENT* && $prompt != *awsenv_prompt* ]] || return 0
  _awsenv_shown=$AWSENV_SEGMENT
  if _awsenv_is_shown "$prompt"; then _awsenv_shown=${_awsenv_state# }; fi
  [[ -n $_awsenv_shown ]] || return 0
  [[ ${AWSENV_COLOR-} != [0-7] || -n ${NO_COLOR-} ]] || _awsenv_color=$'\e'"[3${AWSENV_COLOR}m"
  text="$_awsenv_segment "
  if ! shopt -q promptvars; then
    text="\\[$_awsenv_color\\]${_awsenv_shown//\\/?}\\[${_awsenv_color:+\\e[0m}\\] "
    [[ ${_awsenv_literals[*]-} == *"$text"* ]] || _awsenv_literals+=("$text")
  elif [[ $prompt == \$\(* ]] && ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)); then
    _awsenv_theme=$prompt PS1=$_awsenv_draw$text$_awsenv_rest
    return 0
  fi
  if [[ $prompt =~ $newlines ]]; then blank_lines=${BASH_REMATCH[0]}; fi
  PS1=$blank_lines$text${prompt:${#blank_lines}}
}

awsenv_hook() {
  local status=$?
  [[ $- != *i* ]] || _awsenv_settle "$_awsenv_due"
  _awsenv_renew_if_due
  # `aws configure` writes to the private config of a switch.
  [[ -z ${_awsenv_config-} || ! $_awsenv_config -nt ${_awsenv_stamp-} ]] || _awsenv_ask edited || true
  _awsenv_set_segment
  _awsenv_decorate
  # bash-preexec expects to have run last, and would take this hook for the user's next command.
  if [[ -n ${__bp_preexec_interactive_mode+set} && ( -z ${_awsenv_has_run-} || ${PROMPT_COMMAND[*]} == *awsenv_hook ) ]]; then
    __bp_preexec_interactive_mode=on
  fi
  _awsenv_has_run=1
  return "$status"
}

_awsenv_set_clock && _awsenv_set_segment
# A shell that is given a command draws no prompt.
if [[ -n ${BASH_EXECUTION_STRING+set} ]] && _awsenv_is_in_start_up_file; then _awsenv_settle start && _awsenv_due=start; fi

if [[ ${PROMPT_COMMAND[*]-} != *awsenv_hook* ]]; then
  if ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 501)); then
    # Never the first element, which a later plain assignment would replace.
    PROMPT_COMMAND=("${PROMPT_COMMAND[@]-}" _awsenv_trap_debug awsenv_hook)
  else
    PROMPT_COMMAND[0]=${PROMPT_COMMAND[0]-}$'\n_awsenv_trap_debug\n'awsenv_hook
  fi
fi

_awsenv_complete() {
  local wanted='' offset='' candidate
  COMPREPLY=()
  eval "$(_awsenv_call --complete-bash "${COMP_LINE:0:COMP_POINT}" "${2-}" "${COMP_WORDS[@]:0:COMP_CWORD}" 2>/dev/null)"
  if [[ -n $offset ]] && declare -F _command_offset >/dev/null; then
    _command_offset "$offset"
  elif [[ $wanted == command ]] || { [[ -n $wanted ]] && ! compopt -o default 2>/dev/null; }; then
    # bash 3.2 has no compopt.
    while IFS= read -r candidate; do
      [[ $wanted == command || ! -d $candidate ]] || candidate+=/
      printf -v candidate %q "$candidate"
      COMPREPLY+=("$candidate")
    done < <(compgen -A "$wanted" -- "${2//\\/}")
  fi
}
complete -F _awsenv_complete awsenv
