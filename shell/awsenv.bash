# awsenv for bash 3.2 and later: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.bashrc, or on macOS ~/.bash_profile, with:
#   eval "$(awsenv init bash)"
#
# This file decides nothing about variables. It notices when there is something to decide, asks the awsenv program, and
# runs the answer. A prompt at which nothing has changed starts no process. To follow it, start at awsenv_hook.
# shellcheck disable=SC2016,SC2064,SC2119,SC2120

# ---- State. The program's answers set most of it, and a second load keeps it.

# Why the label must be put back on top before the next prompt, if it must.
if [[ -z ${_awsenv_failures-} ]]; then
  _awsenv_due=start
elif [[ -z ${_awsenv_due-} ]]; then
  _awsenv_due=reload
fi

# Renewals that have failed in a row, when to try again, and a file that a sign-in elsewhere removes to end the wait.
: "${_awsenv_failures:=0}" "${_awsenv_retry_at:=0}" "${_awsenv_wait_file=}"

# The names to compare at each prompt, their values and the folder at the last one, and the program's own notes.
: "${_awsenv_watched:=AWSENV_UNDO}" "${_awsenv_seen=}" "${_awsenv_folder=$PWD}" "${_awsenv_left:=none}"

# With no label in force: the undo record, and the same again if a launch needs it.
: "${_awsenv_memory=}" "${_awsenv_for_launch=}"

: "${_awsenv_started:=0}" "${_awsenv_first_prompt=${PS1-}}"

# Two of these can hold keys, and `set -a` would export them.
export -n _awsenv_seen _awsenv_left

# ---- Asking the program

# Runs a command with no trace, which would show keys, and without `set -a`.
_awsenv_privately() {
  local _awsenv_flags=${-//[^axv]/} _awsenv_status=0
  set +axv
  "$@" || _awsenv_status=$?
  if [[ -n $_awsenv_flags ]]; then
    set "-$_awsenv_flags"
  fi
  return "$_awsenv_status"
}

# Prefers the awsenv that started this shell, which an upgrade may have taken away.
_awsenv_call() {
  if [[ -x ${AWSENV_NODE-} && -e ${AWSENV_SCRIPT-} ]]; then
    command "$AWSENV_NODE" "$AWSENV_SCRIPT" "$@" </dev/null
  else
    command awsenv "$@" </dev/null
  fi
}

# Sets _awsenv_pid to the process that runs this, which may be a subshell. bash 3.2 has no BASHPID.
_awsenv_find_pid() {
  _awsenv_pid=${BASHPID:-$(exec /bin/sh -c 'echo "$PPID"')}
}

_awsenv_ask() {
  _awsenv_privately _awsenv_ask_and_apply "$@"
}

_awsenv_ask_and_apply() {
  local _awsenv_status=0 _awsenv_answer _awsenv_pid
  _awsenv_find_pid
  # Windows knows Git Bash by another number.
  if [[ -r /proc/$_awsenv_pid/winpid ]]; then
    _awsenv_pid=$(<"/proc/$_awsenv_pid/winpid")
  fi

  _awsenv_answer=$(_awsenv_call_with_report --shell bash "$_awsenv_pid" "$@") || _awsenv_status=$?
  if ! eval "$_awsenv_answer"; then
    _awsenv_status=1
  elif [[ $_awsenv_answer == *_awsenv_left=* ]]; then
    _awsenv_read_values _awsenv_seen
  fi

  if [[ $_awsenv_answer == *_awsenv_files=* ]]; then
    _awsenv_trap_exit
  fi
  _awsenv_set_clock
  _awsenv_set_segment
  return "$_awsenv_status"
}

# Tells the program what it cannot see by itself. This runs in a subshell, so the exports end with it.
_awsenv_call_with_report() {
  export AWSENV_UNDO=${AWSENV_UNDO-$_awsenv_memory}
  export AWSENV_LEFT=$_awsenv_left
  if alias aws &>/dev/null || declare -F aws >/dev/null; then
    AWSENV_AWS=$(alias aws 2>/dev/null || declare -f aws)
    export AWSENV_AWS
  fi
  _awsenv_call "$@"
}

# ---- The segment

# Before bash 5 there is no clock without a process, only the seconds since the shell started.
_awsenv_set_clock() {
  if [[ -n ${AWSENV_EXPIRES_AT-} && -z ${EPOCHSECONDS-} ]]; then
    _awsenv_started=$(($(date +%s) - SECONDS))
  fi
}

_awsenv_names_label() {
  [[ " ${SHELLSTACK-}" == *' aws:'* ]]
}

# Whether the variables that choose the account are no longer those of the label in the prompt.
_awsenv_is_overridden() {
  local identity="${AWS_ACCESS_KEY_ID-}:${AWS_PROFILE-}${AWS_DEFAULT_PROFILE-}"
  local files="${AWS_CONFIG_FILE-}|${AWS_SHARED_CREDENTIALS_FILE-}|${AWS_WEB_IDENTITY_TOKEN_FILE-}"
  [[ ${AWSENV_LABEL-} != "${AWSENV_LAUNCHED-}" ]] ||
    [[ ${AWSENV_IDENTITY-} != "$identity" ]] ||
    [[ ${AWSENV_FILES-$files} != "$files" ]]
}

# Sets AWSENV_SEGMENT, and _awsenv_state to its part in brackets.
_awsenv_set_segment() {
  local now=${EPOCHSECONDS:-$((_awsenv_started + SECONDS))}
  _awsenv_state=''
  if ! _awsenv_names_label; then
    unset AWSENV_SEGMENT
    return 0
  fi

  if _awsenv_is_overridden || [[ " $SHELLSTACK " != *" aws:${AWSENV_LAUNCHED-} "* ]]; then
    _awsenv_state=' (overridden)'
  elif [[ -z ${AWSENV_EXPIRES_AT-} ]] || ((AWSENV_EXPIRES_AT - now > 900)); then
    _awsenv_state=${AWSENV_MARKS:+ $AWSENV_MARKS}
  elif ((AWSENV_EXPIRES_AT > now)); then
    _awsenv_state="${AWSENV_MARKS:+ $AWSENV_MARKS} ($(((AWSENV_EXPIRES_AT - now + 59) / 60))m)"
  else
    _awsenv_state="${AWSENV_MARKS:+ $AWSENV_MARKS} (expired)"
  fi
  export AWSENV_SEGMENT=${SHELLSTACK//[[:cntrl:]]/?}$_awsenv_state
}

# The bare segment, for a prompt of your own. $AWSENV_SEGMENT holds the same and needs no subshell.
awsenv_prompt() {
  _awsenv_set_segment
  printf '%s' "${AWSENV_SEGMENT-}"
}

# ---- Start-up files

_awsenv_is_in_start_up_file() {
  local frame pattern='(bashrc|bash_profile|bash_login|/\.?profile)$'
  for ((frame = 0; frame < ${#FUNCNAME[@]}; frame++)); do
    if [[ ${FUNCNAME[frame]} == source && /${BASH_SOURCE[frame]} =~ $pattern ]]; then
      return 0
    fi
  done
  return 1
}

# Puts the label on top again. A start-up file may have removed every variable whose name starts with AWS.
_awsenv_settle() {
  local moment=$1
  _awsenv_due=''
  if [[ -n $moment ]] && { [[ -n ${AWSENV_LAUNCHED-} ]] || _awsenv_names_label; }; then
    _awsenv_ask settle "$moment" || true
  fi
}

# ---- The prompt checks itself

# Puts the watched variables into the named one, as one text. A legacy file that has gone counts as a change.
_awsenv_read_values() {
  local IFS=' ' _awsenv_name _awsenv_text=''
  for _awsenv_name in $_awsenv_watched; do
    _awsenv_text+=${!_awsenv_name+ $_awsenv_name=${!_awsenv_name}}
  done
  if [[ -n ${AWSENV_LAUNCHED-} && ! -e ${AWS_CREDENTIAL_FILE-/} ]]; then
    _awsenv_text+=' gone'
  fi
  printf -v "$1" %s "$_awsenv_text"
}

_awsenv_is_unchanged() {
  local _awsenv_now=''
  _awsenv_read_values _awsenv_now
  [[ $_awsenv_now == "$_awsenv_seen" ]]
}

# Whether the folder bears on the prompt. `..` leads to the real parent, whatever link the shell came through.
_awsenv_folder_matters() {
  local folder=.
  [[ -n ${AWSENV_LAUNCHED-} ]] || return 1
  [[ ${AWSENV_MARKS-} != *folder* ]] || return 0
  until [[ -f $folder/.awsenv ]]; do
    if [[ ! -d $folder/.. || $folder/.. -ef $folder ]]; then
      return 1
    fi
    folder+=/..
  done
}

_awsenv_check() {
  local _awsenv_from=$_awsenv_folder
  _awsenv_folder=$PWD
  if ! _awsenv_is_unchanged || { [[ $PWD != "$_awsenv_from" ]] && _awsenv_folder_matters; }; then
    # A check that has failed is not tried again at every prompt.
    _awsenv_ask check "$_awsenv_from" || _awsenv_read_values _awsenv_seen
  fi
}

# ---- Renewal

_awsenv_is_renewal_due() {
  local now=$1
  [[ -n ${AWSENV_RENEW_AT-} ]] || return 1
  ((now >= AWSENV_RENEW_AT)) || return 1
  ! _awsenv_is_overridden || return 1
  ((now >= _awsenv_retry_at)) || [[ -n $_awsenv_wait_file && ! -e $_awsenv_wait_file ]]
}

# Each try makes the next one wait longer. The answer to one that succeeds takes that back.
_awsenv_renew_if_due() {
  local now=${EPOCHSECONDS:-$((_awsenv_started + SECONDS))}
  if _awsenv_is_renewal_due "$now"; then
    _awsenv_failures=$((_awsenv_failures + 1))
    _awsenv_retry_at=$((now + 60 * _awsenv_failures))
    _awsenv_wait_file=''
    _awsenv_ask renew "$_awsenv_failures" || true
  fi
}

# The same as `awsenv renew`, for where a label has that name.
awsenv_renew() {
  _awsenv_ask renew ask
}

# Credentials can end while the shell waits at its prompt, and only a DEBUG trap runs before the next command. It would
# slow every command of a loop, so it is set at each prompt, after the user's own, and takes itself off at once.
# A trace of it goes to a closed stderr. Its last word keeps $_. In bash 3.2 only a `case` leaves PIPESTATUS alone.
_awsenv_trap_alone='{ case $BASH_COMMAND in *PIPESTATUS*) ;; *) _awsenv_before_command 0 "$_" ;; esac; } 2>&-'
_awsenv_trap_after_own='{ _awsenv_before_command $? "$_"; } 2>&-'

_awsenv_trap_debug() {
  local status=$?
  # Inside another function, the user's trap would be out of sight, and get lost.
  if [[ -z ${AWSENV_RENEW_AT-} || ${#FUNCNAME[@]} -gt 1 ]]; then
    return "$status"
  fi

  # To catch output takes a process, or a file.
  if [[ -O ${_awsenv_scratch-} && ! -L $_awsenv_scratch ]] && trap -p DEBUG 2>/dev/null >|"$_awsenv_scratch"; then
    _awsenv_read_own_trap <"$_awsenv_scratch"
  else
    _awsenv_read_own_trap <<<"$(trap -p DEBUG)"
  fi
  trap "$_awsenv_whole_trap" DEBUG
  return "$status"
}

# Reads what `trap -p` has printed, and sets _awsenv_command to the command in it. Posix mode prints - for none.
_awsenv_read_trap() {
  local listing=''
  IFS= read -r -d '' listing || true
  eval "set -- $listing"
  _awsenv_command=${3-}
  if [[ $_awsenv_command == - ]]; then
    _awsenv_command=''
  fi
}

_awsenv_read_own_trap() {
  local _awsenv_command
  _awsenv_read_trap
  # awsenv's own part may still be there, also that of an earlier release.
  _awsenv_own_trap=${_awsenv_command%%$'\n{ case $((_awsenv_fired'*}
  _awsenv_own_trap=${_awsenv_own_trap%$'\n'"$_awsenv_trap_after_own"}
  _awsenv_own_trap=${_awsenv_own_trap%"$_awsenv_trap_alone"}
  if [[ -n $_awsenv_own_trap ]]; then
    _awsenv_whole_trap=$_awsenv_own_trap$'\n'$_awsenv_trap_after_own
  else
    _awsenv_whole_trap=$_awsenv_trap_alone
  fi
}

# The trap also fires for the rest of the prompt, for completion and for key bindings.
_awsenv_is_typed_command() {
  local IFS=$'\n'
  [[ -z ${COMP_LINE+set}${READLINE_POINT+set} && $BASH_COMMAND != awsenv_hook ]] &&
    [[ "$IFS${PROMPT_COMMAND[*]-}$IFS" != *"$IFS$BASH_COMMAND$IFS"* ]]
}

_awsenv_before_command() {
  local status_of_own_trap=$1
  if [[ ${#FUNCNAME[@]} -eq 1 ]] && _awsenv_is_typed_command; then
    # An earlier release's trap calls this too, until the next prompt replaces it.
    if [[ -n ${_awsenv_whole_trap-} ]]; then
      trap "${_awsenv_own_trap:--}" DEBUG
    fi
    _awsenv_renew_if_due >/dev/tty 2>&1 || true
  fi
  # With extdebug, the status of the user's trap says whether the command runs.
  if shopt -q extdebug; then
    return "$status_of_own_trap"
  fi
}

# Only a function with the trace attribute can see or change the shell's DEBUG trap.
declare -ft _awsenv_trap_debug _awsenv_before_command

# ---- switch

# The files of a switch end with this shell. The user's own EXIT trap still runs, and sees the same status.
_awsenv_trap_exit() {
  local _awsenv_command
  # A subshell lists its parent's traps until it changes one, and must not run those.
  if ((BASH_SUBSHELL > 0)); then
    trap - URG
  fi
  _awsenv_read_trap <<<"$(trap -p EXIT)"
  if [[ $_awsenv_command != *_awsenv_remove_files* ]]; then
    # With `&& :`, `set -e` does not end the trap at a status other than 0.
    trap '_awsenv_remove_files $? && :'$'\n'"$_awsenv_command" EXIT
  fi
}

_awsenv_remove_files() {
  local status=$1
  (
    set +f
    command rm -f -- "${_awsenv_files:?}"*
  ) 2>/dev/null || true
  _awsenv_fail_if_lost
  return "$status"
}

_awsenv_lost='awsenv: that ran in a subshell, as in a pipe, so your shell is as it was; type it by itself'

# The text of a switch, of one in front of | or &, and of one that is all of a $( ).
_awsenv_switch=$'awsenv[^;&|)\n]* (switch|renew)([^;&|)\n]|>&)*'
_awsenv_piped="$_awsenv_switch([|][^|]|&([^&>]|\$))"
_awsenv_captured="[\$][(]${_awsenv_switch}[)]"

# A subshell that ends with its switch has run nothing in the label, so its parent was meant.
_awsenv_fail_if_lost() {
  [[ -n ${_awsenv_is_subshell-} ]] && ((BASH_VERSINFO[0] >= 5)) || return 0
  # Where the function is the whole subshell, its variable is still there.
  if [[ $BASH_COMMAND =~ $_awsenv_captured || ($BASH_COMMAND == *_awsenv_result* && -n ${_awsenv_result-}) ]]; then
    echo "$_awsenv_lost" >&2
    exit 1
  fi
  # A plain ( ) may be a script's way to try a label out, so that does not fail.
  if [[ $BASH_COMMAND == *_awsenv_result* ]]; then
    echo "$_awsenv_lost" >&2
  fi
}

# An older bash runs no EXIT trap for a function in a pipe, and loses track of the last command. There only the text of
# the calling line can tell.
_awsenv_is_lost_in_old_bash() {
  local code=${BASH_EXECUTION_STRING-}
  ((BASH_VERSINFO[0] < 5)) || return 1
  if [[ -f ${BASH_SOURCE[3]-} ]]; then
    code=$(command sed -n "${BASH_LINENO[2]}p" "${BASH_SOURCE[3]}")
  elif [[ $- == *i* ]]; then
    code=$(builtin history 1)
  fi
  [[ $code =~ $_awsenv_piped || $code =~ $_awsenv_captured ]]
}

# Has the program take a line that may be `switch` or `renew`. Status 3 says that the word is a label.
_awsenv_run_line() {
  local _awsenv_moment='' _awsenv_pid
  if _awsenv_is_in_start_up_file; then
    _awsenv_moment=${_awsenv_due:-reload}
  fi
  _awsenv_ask line "$_awsenv_moment" "$@" || return
  _awsenv_find_pid
  [[ $_awsenv_pid != "$$" ]] || return 0
  if _awsenv_is_lost_in_old_bash; then
    echo "$_awsenv_lost" >&2
    return 1
  fi
  _awsenv_is_subshell=1
  _awsenv_trap_exit
}

# The user's own function of this name stays. With the keyword, an alias of this name is not expanded here.
# Some tools copy a shell's functions but for those that start with _, so this one must also work alone.
declare -F awsenv >/dev/null || function awsenv {
  local _awsenv_result=0 _awsenv_subshell=''
  if declare -F _awsenv_run_line >/dev/null; then
    # The line may have started with a `cd`.
    if [[ $- == *i* && $PWD != "$_awsenv_folder" && -z $_awsenv_due ]]; then
      _awsenv_privately _awsenv_check
    fi
    if [[ ${1-} == switch || ${1-} == renew || (${1-} == -* && $1 != -- && $* =~ switch|renew) ]]; then
      _awsenv_run_line "$@" || _awsenv_result=$?
      if ((_awsenv_result != 3)); then
        return "$_awsenv_result"
      fi
    fi
  fi

  if [[ -z ${AWSENV_UNDO-} && -n ${_awsenv_for_launch-} ]]; then
    local -x AWSENV_UNDO=$_awsenv_for_launch
  fi
  # In the background, $! is this subshell, so the program must end when that does.
  if ((BASH_SUBSHELL > 0)); then
    _awsenv_subshell=${BASHPID:-$(exec /bin/sh -c 'echo "$PPID"')}
  fi
  AWSENV_SUBSHELL=$_awsenv_subshell command awsenv "$@"
}

# ---- Drawing the segment

# PS1 names variables, because text that is pasted into it would be run, and a virtual environment brings an old PS1 back.
_awsenv_segment='\[${_awsenv_color-}\]${_awsenv_shown-}\[${_awsenv_color:+\e[0m}\]'

# A prompt that a command prints has its blank lines only once it is drawn. The first of these draws it into a variable
# and gives the blank lines. The second gives the rest.
_awsenv_draw=$'${_awsenv_none/"${_awsenv_drawn:=${_awsenv_theme@P}}"}${_awsenv_drawn%%[^\r\n]*}'
_awsenv_rest=$'${_awsenv_drawn#"${_awsenv_drawn%%[^\r\n]*}"}'

# Whether the user's own prompt names the account.
_awsenv_is_shown() {
  local prompt=$1
  if [[ $prompt == *SHELLSTACK* || $prompt == *AWS_KEY_NAME* || $prompt == *AWSENV_LABEL* ]]; then
    return 0
  fi
  if [[ $prompt == *"$SHELLSTACK"* ]]; then
    return 0
  fi
  # In a prompt that a theme writes afresh, the bare label may be only a folder's name.
  [[ -n ${AWS_KEY_NAME-} && $prompt == "$_awsenv_first_prompt" ]] &&
    [[ " $prompt " == *[^[:alnum:]_/\\-]"$AWS_KEY_NAME"[^[:alnum:]_/-]* ]]
}

_awsenv_undecorate() {
  local text
  [[ -n ${PS1-} ]] || return 0
  for text in "$_awsenv_segment " ${_awsenv_literals[@]+"${_awsenv_literals[@]}"}; do
    PS1=${PS1/"$text"/}
  done
  # That of a shell which 0.2.0 started.
  if [[ -n ${_awsenv_prefix-} ]]; then
    PS1=${PS1/"$_awsenv_prefix"/}
  fi
  if [[ $PS1 == *"$_awsenv_draw"* ]]; then
    PS1=${PS1%%"$_awsenv_draw"*}${_awsenv_theme-}${PS1#*"$_awsenv_rest"}
  fi
}

# Puts a text into PS1 after the blank lines that it starts with, which may hold colours and spaces.
_awsenv_insert() {
  local text=$1 prompt=${PS1-} blank_lines=''
  local unseen='\\\[([^\]|\\[^]])*\\\]|\\(e|033)\[[0-9;]*m|\\r| '
  local newline=$'\\\\n|\n|\\$\\{?NEWLINE\\}?'
  local pattern="^(($unseen)*($newline))+"
  if [[ $prompt =~ $pattern ]]; then
    blank_lines=${BASH_REMATCH[0]}
  fi
  PS1=$blank_lines$text${prompt:${#blank_lines}}
}

# Themes write PS1 afresh at each prompt, so the segment is put in front each time.
_awsenv_decorate() {
  local text
  _awsenv_undecorate
  _awsenv_color='' _awsenv_none='' _awsenv_drawn=''
  [[ -n ${AWSENV_SEGMENT-} && ${AWSENV_PROMPT-} != off ]] || return 0
  [[ ${PS1-} != *AWSENV_SEGMENT* && ${PS1-} != *awsenv_prompt* ]] || return 0

  _awsenv_shown=$AWSENV_SEGMENT
  if _awsenv_is_shown "${PS1-}"; then
    _awsenv_shown=${_awsenv_state# }
  fi
  [[ -n $_awsenv_shown ]] || return 0
  if [[ ${AWSENV_COLOR-} == [0-7] && -z ${NO_COLOR-} && ${TERM-} != dumb ]]; then
    _awsenv_color=$'\e'"[3${AWSENV_COLOR}m"
  fi

  if ! shopt -q promptvars; then
    # This prompt expands no variable, so it gets the text itself, which is noted for taking it out again.
    text="\\[$_awsenv_color\\]${_awsenv_shown//\\/?}\\[${_awsenv_color:+\\e[0m}\\] "
    if [[ ${_awsenv_literals[*]-} != *"$text"* ]]; then
      _awsenv_literals+=("$text")
    fi
    _awsenv_insert "$text"
  elif [[ ${PS1-} == \$\(* ]] && ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)); then
    _awsenv_theme=$PS1
    PS1="$_awsenv_draw$_awsenv_segment $_awsenv_rest"
  else
    _awsenv_insert "$_awsenv_segment "
  fi
}

# ---- Before each prompt

awsenv_hook() {
  local status=$?
  if [[ $- == *i* ]]; then
    _awsenv_settle "$_awsenv_due"
    _awsenv_privately _awsenv_check
  fi
  _awsenv_renew_if_due
  # `aws configure` writes to the private config of a switch.
  if [[ -n ${_awsenv_config-} && $_awsenv_config -nt ${_awsenv_stamp-} ]]; then
    _awsenv_ask edited || true
  fi
  _awsenv_set_segment
  _awsenv_decorate
  _awsenv_stay_last

  # bash-preexec expects to have run last, and would take this hook for the user's next command.
  if [[ -n ${__bp_preexec_interactive_mode+set} ]]; then
    if [[ -z ${_awsenv_has_run-} || ${PROMPT_COMMAND[*]} == *awsenv_hook ]]; then
      __bp_preexec_interactive_mode=on
    fi
  fi
  _awsenv_has_run=1
  return "$status"
}

_awsenv_add_hooks() {
  if ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 501)); then
    # Never the first element, which a later plain assignment would replace.
    PROMPT_COMMAND=("${PROMPT_COMMAND[@]-}" _awsenv_trap_debug awsenv_hook)
  else
    PROMPT_COMMAND[0]=${PROMPT_COMMAND[0]-}$'\n_awsenv_trap_debug\n'awsenv_hook
  fi
}

# A hook that was added later would change variables after the check. So awsenv's moves to the end, though only once,
# in case the other does the same. A stand-in keeps its place, since to cut it out could break the line around it.
_awsenv_stay_last() {
  local hooks=${PROMPT_COMMAND[*]-}
  # bash-preexec's last hook changes no variable, and must stay last.
  hooks=${hooks%?__bp_interactive_mode}
  if [[ $hooks == *_awsenv_trap_debug?awsenv_hook?* && $hooks != *_awsenv_moved* ]]; then
    PROMPT_COMMAND=("${PROMPT_COMMAND[@]//awsenv_hook/_awsenv_moved}")
    _awsenv_add_hooks
  fi
}

_awsenv_moved() {
  local status=$?
  _awsenv_set_segment
  return "$status"
}

# ---- Completion

_awsenv_complete() {
  # The answer fills COMPREPLY, or sets `wanted` to a kind of name, and `offset` to where another command starts.
  local wanted='' offset='' candidate
  COMPREPLY=()
  eval "$(_awsenv_call --complete-bash "${COMP_LINE:0:COMP_POINT}" "${2-}" "${COMP_WORDS[@]:0:COMP_CWORD}" 2>/dev/null)"
  if [[ -n $offset ]] && declare -F _command_offset >/dev/null; then
    _command_offset "$offset"
    return
  fi
  [[ -n $wanted ]] || return 0
  if [[ $wanted != command ]] && compopt -o default 2>/dev/null; then
    return
  fi

  # bash 3.2 has no compopt.
  while IFS= read -r candidate; do
    [[ -n $candidate ]] || continue
    if [[ $wanted != command && -d $candidate ]]; then
      candidate+=/
    fi
    printf -v candidate %q "$candidate"
    COMPREPLY+=("$candidate")
  done <<<"$(compgen -A "$wanted" -- "${2//\\/}")"
}

# ---- What happens as this file loads

complete -F _awsenv_complete awsenv
_awsenv_set_clock
_awsenv_set_segment

# A shell that is given a command draws no prompt. The rest of its start-up file must still lose to the label.
if [[ -n ${BASH_EXECUTION_STRING+set} ]] && _awsenv_is_in_start_up_file; then
  _awsenv_settle command
  _awsenv_due=start
fi

if [[ ${PROMPT_COMMAND[*]-} != *awsenv_hook* ]]; then
  _awsenv_add_hooks
fi
