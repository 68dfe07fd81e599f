# awsenv for zsh: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.zshrc with:  eval "$(awsenv init zsh)"
#
# This file decides nothing about variables. It notices when there is something to decide, asks the awsenv program, and
# runs the answer. A prompt at which nothing has changed starts no process. To follow it, start at awsenv_hook.

zmodload -F zsh/datetime p:EPOCHSECONDS
zmodload -F zsh/system p:sysparams
autoload -Uz add-zsh-hook

# ---- State. The program's answers set most of it, and a second load keeps it.

# Why the label must be put back on top before the next prompt, if it must.
if ((!${+_awsenv_failures})); then
  typeset -g _awsenv_due=start
else
  typeset -g _awsenv_due=${_awsenv_due:-reload}
fi

# Renewals that have failed in a row, when to try again, and a file that a sign-in elsewhere removes to end the wait.
typeset -gi _awsenv_failures _awsenv_retry_at
typeset -g _awsenv_wait_file

# The names to compare at each prompt, and the folder at the last one.
typeset -g _awsenv_watched=${_awsenv_watched:-AWSENV_UNDO} _awsenv_folder=${_awsenv_folder-$PWD}

# Their values at the last prompt, and the program's own notes. These can hold keys, and are never exported.
typeset -g _awsenv_seen=${_awsenv_seen-} _awsenv_left=${_awsenv_left:-none}
typeset -g +x _awsenv_seen _awsenv_left

# With no label in force: the undo record, and the same again if a launch needs it.
typeset -g _awsenv_memory _awsenv_for_launch

# How the names of this shell's files begin, its private config, and a file that is as old as that config should be.
typeset -g _awsenv_files _awsenv_config _awsenv_stamp

# The line that is running, and the parts of the prompt.
typeset -g _awsenv_line _awsenv_theme _awsenv_drawn _awsenv_state
typeset -g _awsenv_first_prompt=${_awsenv_first_prompt-${PS1-}}

# ---- Asking the program

# Prefers the awsenv that started this shell, which an upgrade may have taken away.
_awsenv_call() {
  if [[ -x ${AWSENV_NODE-} && -e ${AWSENV_SCRIPT-} ]]; then
    command "$AWSENV_NODE" "$AWSENV_SCRIPT" "$@" </dev/null
  else
    command awsenv "$@" </dev/null
  fi
}

_awsenv_ask() {
  # A trace would show keys.
  emulate -L zsh -o no_aliases -o no_all_export -o no_xtrace -o no_verbose
  local _awsenv_status=0 _awsenv_pid=$sysparams[pid] _awsenv_answer=
  _awsenv_answer=$(_awsenv_call_with_report --shell zsh $_awsenv_pid "$@") || _awsenv_status=$?
  if ! eval "$_awsenv_answer"; then
    _awsenv_status=1
  elif [[ $_awsenv_answer == *_awsenv_left=* ]]; then
    _awsenv_read_values _awsenv_seen
  fi
  _awsenv_set_segment
  return $_awsenv_status
}

# Tells the program what it cannot see by itself. This runs in a subshell, so the exports end with it.
_awsenv_call_with_report() {
  export AWSENV_UNDO=${AWSENV_UNDO-$_awsenv_memory}
  export AWSENV_LEFT=$_awsenv_left
  export AWSENV_AWS=${aliases[aws]:-$functions[aws]}
  _awsenv_call "$@"
}

# ---- The segment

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
  local marks=${AWSENV_MARKS:+ $AWSENV_MARKS}
  _awsenv_state=
  if ! _awsenv_names_label; then
    unset AWSENV_SEGMENT
    return 0
  fi

  if _awsenv_is_overridden || [[ " $SHELLSTACK " != *" aws:${AWSENV_LAUNCHED-} "* ]]; then
    _awsenv_state=' (overridden)'
  elif [[ -z ${AWSENV_EXPIRES_AT-} ]] || ((AWSENV_EXPIRES_AT - EPOCHSECONDS > 900)); then
    _awsenv_state=$marks
  elif ((AWSENV_EXPIRES_AT > EPOCHSECONDS)); then
    _awsenv_state="$marks ($(((AWSENV_EXPIRES_AT - EPOCHSECONDS + 59) / 60))m)"
  else
    _awsenv_state="$marks (expired)"
  fi
  export AWSENV_SEGMENT="${SHELLSTACK//[[:cntrl:]]/?}$_awsenv_state"
}

# The bare segment, for a prompt of your own. Each % is doubled, since zsh reads the result as prompt escapes.
awsenv_prompt() {
  _awsenv_set_segment
  print -rn -- "${${AWSENV_SEGMENT-}//\%/%%}"
}

# ---- Start-up files

# One that zsh reads by itself is outermost. One that the user reads again is known by its name.
_awsenv_is_in_start_up_file() {
  [[ $ZSH_EVAL_CONTEXT == file* || " ${funcstack[*]} " == *[./](zshrc|zshenv|zprofile|zlogin)' '* ]]
}

# Puts the label on top again. A start-up file may have removed every variable whose name starts with AWS.
_awsenv_settle() {
  local moment=${1-}
  _awsenv_due=
  [[ -n $moment ]] || return 0
  if [[ $moment == switched || -n ${AWSENV_LAUNCHED-} ]] || _awsenv_names_label; then
    _awsenv_ask settle $moment || true
  fi
}

# In a launch, the start file does that, and has _awsenv_snippet set until then.
_awsenv_settle_if_due() {
  if [[ -o interactive && -z ${_awsenv_snippet-} ]]; then
    _awsenv_settle "$_awsenv_due"
  fi
}

# ---- The prompt checks itself

# Puts the watched variables into the named one, as one text. A legacy file that has gone counts as a change.
_awsenv_read_values() {
  local _awsenv_name= _awsenv_text=
  for _awsenv_name in ${(s: :)_awsenv_watched}; do
    _awsenv_text+=${(P)_awsenv_name+ $_awsenv_name=${(P)_awsenv_name}}
  done
  if [[ -n $AWSENV_LAUNCHED && ! -e ${AWS_CREDENTIAL_FILE-/} ]]; then
    _awsenv_text+=' gone'
  fi
  typeset -g $1=$_awsenv_text
}

# Whether the folder bears on the prompt. `..` leads to the real parent, whatever link the shell came through.
_awsenv_folder_matters() {
  local folder=.
  [[ -n $AWSENV_LAUNCHED ]] || return 1
  [[ $AWSENV_MARKS != *folder* ]] || return 0
  until [[ -f $folder/.awsenv ]]; do
    if [[ ! -d $folder/.. || $folder/.. -ef $folder ]]; then
      return 1
    fi
    folder+=/..
  done
}

_awsenv_check() {
  emulate -L zsh -o no_all_export -o no_xtrace
  local _awsenv_from=$_awsenv_folder _awsenv_now=
  [[ -o interactive && -z $_awsenv_due ]] || return 0
  _awsenv_folder=$PWD
  _awsenv_read_values _awsenv_now
  if [[ $_awsenv_now != "$_awsenv_seen" ]] || { [[ $PWD != "$_awsenv_from" ]] && _awsenv_folder_matters }; then
    # A check that has failed is not tried again at every prompt.
    _awsenv_ask check "$_awsenv_from" || _awsenv_read_values _awsenv_seen
  fi
}

# ---- Renewal

_awsenv_is_renewal_due() {
  [[ -n $AWSENV_RENEW_AT ]] || return 1
  ((EPOCHSECONDS >= AWSENV_RENEW_AT)) || return 1
  ! _awsenv_is_overridden || return 1
  ((EPOCHSECONDS >= _awsenv_retry_at)) || [[ -n $_awsenv_wait_file && ! -e $_awsenv_wait_file ]]
}

# Each try makes the next one wait longer. The answer to one that succeeds takes that back.
_awsenv_renew_if_due() {
  if _awsenv_is_renewal_due; then
    _awsenv_failures=$((_awsenv_failures + 1))
    _awsenv_retry_at=$((EPOCHSECONDS + 60 * _awsenv_failures))
    _awsenv_wait_file=
    _awsenv_ask renew $_awsenv_failures || true
  fi
}

# The same as `awsenv renew`, for where a label has that name.
awsenv_renew() {
  _awsenv_ask renew ask
}

# ---- Before each command

# For one line, which gets what the function would have handed to its launch.
_awsenv_step_aside() {
  disable -f awsenv
  if [[ -z $AWSENV_UNDO && -n $_awsenv_for_launch ]]; then
    export AWSENV_UNDO=$_awsenv_for_launch
  fi
}

_awsenv_step_back() {
  ((${+dis_functions[awsenv]})) || return 0
  enable -f awsenv
  if [[ $AWSENV_UNDO == "$_awsenv_for_launch" ]]; then
    unset AWSENV_UNDO
  fi
}

_awsenv_before_command() {
  emulate -L zsh
  _awsenv_line=$3
  # A script has no prompt at which to settle.
  if [[ ! -o interactive && $_awsenv_due == switched ]]; then
    _awsenv_settle switched
  fi
  # After Ctrl-Z a function's job has no name and loses its status, so a line that is one launch gets the program itself.
  if [[ -o interactive && $functions[awsenv] == *_awsenv_* ]]; then
    if [[ $_awsenv_line == 'awsenv '* && $_awsenv_line != *(switch|renew|[$'$`;\n']|'&&'|'||')* ]]; then
      _awsenv_step_aside
    fi
  fi
  # Credentials can end while the shell waits at its prompt.
  _awsenv_renew_if_due
}

# ---- switch

# The files of a switch end with this shell. A subshell's `exit` also comes here, and must leave its parent's.
_awsenv_remove_files() {
  emulate -L zsh
  if [[ $_awsenv_files == */$sysparams[pid]- ]]; then
    command rm -f -- $_awsenv_files*(N)
  fi
}

# A subshell that ends with its switch runs nothing in the label, so its parent was meant. `code` is the calling line.
_awsenv_fail_if_lost() {
  local code=$1
  local lost='awsenv: that ran in a subshell, as in a pipe, so your shell is as it was; type it by itself'
  ((ZSH_SUBSHELL > 0)) || return 0

  # The text of a switch, of one in front of | or &, of one that is all of a $( ), and of one that is all of a ( ).
  local switch=$'awsenv[^;&|)\n]* (switch|renew)([^;&|)\n]|>&)*'
  local piped="$switch([|][^|]|&([^&>]|\$))"
  local captured="[\$][(]${switch}[)]"
  local alone="[(][[:space:]]*${switch}[[:space:]]*[)]"
  if [[ $code =~ $piped || $code =~ $captured ]]; then
    print -r -- $lost >&2
    return 1
  fi
  # A plain ( ) may be a script's way to try a label out, so that does not fail.
  if [[ $code =~ $alone ]]; then
    print -r -- $lost >&2
  fi
}

# Has the program take a line that may be `switch` or `renew`. Status 3 says that the word is a label.
_awsenv_run_line() {
  emulate -L zsh -o no_all_export
  local _awsenv_moment= _awsenv_code="$_awsenv_line"$'\n'"$functions[$funcstack[3]]"
  # `=~` sets these.
  local MATCH MBEGIN MEND match mbegin mend
  if _awsenv_is_in_start_up_file; then
    _awsenv_moment=${_awsenv_due:-reload}
  elif [[ $_awsenv_code =~ $'=[^&|\n]* awsenv ' ]]; then
    # zsh undoes an assignment in front of a function when that returns, whatever it has set.
    _awsenv_moment=assigned
  fi
  _awsenv_ask line "$_awsenv_moment" "$@" || return
  _awsenv_fail_if_lost "$_awsenv_code"
}

# The user's own function of this name stays. With the keyword, an alias of this name is not expanded here.
# Some tools copy a shell's functions but for those that start with _, so this one must also work alone.
((${+functions[awsenv]})) || function awsenv {
  local _awsenv_result=0 _awsenv_subshell=
  if ((${+functions[_awsenv_run_line]})); then
    # The line may have started with a `cd`.
    if [[ $PWD != "$_awsenv_folder" ]]; then
      _awsenv_check
    fi
    if [[ ${1-} == (switch|renew) || (${1-} == -* && $1 != -- && $* == *(switch|renew)*) ]]; then
      _awsenv_run_line "$@" || _awsenv_result=$?
      if ((_awsenv_result != 3)); then
        return $_awsenv_result
      fi
    fi
  fi

  if [[ -z ${AWSENV_UNDO-} && -n ${_awsenv_for_launch-} ]]; then
    local -x AWSENV_UNDO=$_awsenv_for_launch
  fi
  # In the background, $! is this subshell, so the program must end when that does.
  if ((ZSH_SUBSHELL > 0)); then
    zmodload -F zsh/system p:sysparams
    _awsenv_subshell=${sysparams[pid]}
  fi
  AWSENV_SUBSHELL=$_awsenv_subshell command awsenv "$@"
}

# ---- Drawing the segment

# The text is in psvar, which zsh never expands further, at slots far from those of themes: 42 is the segment, 43 what
# is shown of it, and 44 its colour. So an old PS1 that a virtual environment brings back is still right.
typeset -g _awsenv_segment='%(44V.%F{%44v}.)%43v%(44V.%f.) '

# A prompt that a command prints has its blank lines only once it is drawn. The first of these draws it into a variable
# and gives the blank lines. The second gives the rest.
typeset -g _awsenv_draw='${${_awsenv_drawn::=${(e)_awsenv_theme}}:+}${_awsenv_drawn%%[^'$'\n'']*}'
typeset -g _awsenv_rest='${_awsenv_drawn#${_awsenv_drawn%%[^'$'\n'']*}}'

# Whether the user's own prompt names the account.
_awsenv_is_shown() {
  local both="$PS1 $RPS1"
  if [[ $both == *(SHELLSTACK|AWS_KEY_NAME|AWSENV_LABEL|"$SHELLSTACK")* ]]; then
    return 0
  fi
  # In a prompt that a theme writes afresh, the bare label may be only a folder's name.
  [[ -n $AWS_KEY_NAME && $PS1 == "$_awsenv_first_prompt" ]] &&
    [[ " $both " == *[^[:alnum:]_/%-]"$AWS_KEY_NAME"[^[:alnum:]_/-]* ]]
}

# powerlevel10k draws after every hook, so there the segment becomes one of its own.
_awsenv_join_p10k() {
  local elements=" ${POWERLEVEL9K_LEFT_PROMPT_ELEMENTS[*]-} ${POWERLEVEL9K_RIGHT_PROMPT_ELEMENTS[*]-} "
  [[ -n ${AWSENV_SEGMENT-} && ${AWSENV_PROMPT-} != off && $elements != *' awsenv '* ]] || return 0
  prompt_awsenv() {
    _awsenv_set_segment
    if [[ -n ${AWSENV_SEGMENT-} ]]; then
      p10k segment -b 0 -f "${AWSENV_COLOR:-3}" -t "${AWSENV_SEGMENT//\%/%%}"
    fi
  }
  if ((!${+POWERLEVEL9K_LEFT_PROMPT_ELEMENTS})); then
    typeset -g POWERLEVEL9K_LEFT_PROMPT_ELEMENTS=(context dir vcs)
  fi
  POWERLEVEL9K_LEFT_PROMPT_ELEMENTS=(awsenv "${POWERLEVEL9K_LEFT_PROMPT_ELEMENTS[@]}")
  p10k reload
}

# Puts the segment into PS1 after the blank lines that it starts with, which may hold colours and spaces.
_awsenv_insert() {
  setopt local_options extended_glob
  local unseen=$'(%[FK]{[^\\}]#}|%[fkBb]|%{[^%]#%}|[ \r])'
  local newline=$'(\n|$NEWLINE|${NEWLINE})'
  local blank_lines=${(M)PS1##(${~unseen}#${~newline})##}
  PS1=$blank_lines$_awsenv_segment${PS1#"$blank_lines"}
}

# Themes write PS1 afresh at each prompt, so the segment is put in front each time.
_awsenv_decorate() {
  PS1=${PS1/"$_awsenv_segment"/}
  PS1=${PS1/"$_awsenv_draw$_awsenv_rest"/$_awsenv_theme}
  [[ -n $AWSENV_SEGMENT$psvar[42] ]] || return 0
  psvar[42]=$AWSENV_SEGMENT
  psvar[43]=$AWSENV_SEGMENT
  psvar[44]=
  [[ -n $AWSENV_SEGMENT && $AWSENV_PROMPT != off ]] || return 0
  [[ $PS1$RPS1 != *(awsenv_prompt|%42v)* ]] || return 0

  if _awsenv_is_shown; then
    psvar[43]=${_awsenv_state# }
  fi
  [[ -n $psvar[43] ]] || return 0
  if [[ $AWSENV_COLOR == [0-7] && -z $NO_COLOR && $TERM != dumb ]]; then
    psvar[44]=$AWSENV_COLOR
  fi

  if [[ -o prompt_subst && $PS1 == '$('* ]]; then
    _awsenv_theme=$PS1
    PS1=$_awsenv_draw$_awsenv_segment$_awsenv_rest
  else
    _awsenv_insert
  fi
}

# ---- Before each prompt

awsenv_hook() {
  emulate -L zsh
  _awsenv_step_back
  _awsenv_settle_if_due
  _awsenv_check
  _awsenv_renew_if_due
  # `aws configure` writes to the private config of a switch.
  if [[ $_awsenv_config -nt $_awsenv_stamp ]]; then
    _awsenv_ask edited
  fi
  _awsenv_set_segment

  if ((${+functions[p10k]})); then
    _awsenv_join_p10k
  else
    _awsenv_decorate
    # A hook that was added later would change the prompt or the variables after this one.
    precmd_functions=(${precmd_functions:#awsenv_hook} awsenv_hook)
  fi
}

# ---- Completion

_awsenv_complete() {
  # The answer's first line says what to complete, and the others are words.
  local -a answer
  answer=("${(@f)$(_awsenv_call --complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)}")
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

# ---- What happens as this file loads

if ((${+functions[compdef]})); then
  compdef _awsenv_complete awsenv
fi

# The segment of a shell that 0.2.0 started.
if [[ -n ${_awsenv_prefix-} ]]; then
  PS1=${PS1/"$_awsenv_prefix"/}
fi
_awsenv_set_segment

# A shell that is given a command draws no prompt. The rest of its start-up file must still lose to the label.
if [[ -n ${ZSH_EXECUTION_STRING+set} && $ZSH_EVAL_CONTEXT == file* ]]; then
  _awsenv_settle command
  _awsenv_due=start
fi

if ((${+functions[p10k]})); then
  _awsenv_join_p10k
fi

# The label is back before any theme draws.
precmd_functions=(_awsenv_settle_if_due ${${precmd_functions[@]-}:#_awsenv_settle_if_due})
add-zsh-hook precmd awsenv_hook
add-zsh-hook preexec _awsenv_before_command
add-zsh-hook zshexit _awsenv_remove_files
