# awsenv for zsh: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.zshrc with:  eval "$(awsenv init zsh)"
# awsenv.bash gives the reasons for what the snippets have in common.

zmodload -F zsh/datetime p:EPOCHSECONDS
zmodload -F zsh/system p:sysparams
autoload -Uz add-zsh-hook
((${+_awsenv_failures})) || typeset -g _awsenv_due=start
typeset -gi _awsenv_failures _awsenv_retry_at
typeset -g _awsenv_due=${_awsenv_due:-reload} _awsenv_memory _awsenv_files _awsenv_config _awsenv_stamp _awsenv_wait_file _awsenv_line _awsenv_theme _awsenv_drawn _awsenv_state _awsenv_first_prompt=${_awsenv_first_prompt-${PS1-}}
[[ -z ${_awsenv_prefix-} ]] || PS1=${PS1/"$_awsenv_prefix"/}

_awsenv_is_overridden() {
  local files="${AWS_CONFIG_FILE-}|${AWS_SHARED_CREDENTIALS_FILE-}|${AWS_WEB_IDENTITY_TOKEN_FILE-}"
  [[ -n ${AWSENV_LAUNCHED-} && (${AWSENV_LABEL-} != "$AWSENV_LAUNCHED" || ${AWSENV_FILES-$files} != "$files" ||
    ${AWSENV_IDENTITY-} != "${AWS_ACCESS_KEY_ID-}:${AWS_PROFILE-}${AWS_DEFAULT_PROFILE-}") ]]
}

_awsenv_set_segment() {
  local stack=${SHELLSTACK-}
  _awsenv_state=
  [[ " $stack" == *' aws:'* ]] || { unset AWSENV_SEGMENT; return 0 }
  if _awsenv_is_overridden; then
    _awsenv_state=' (overridden)'
  elif [[ -n ${AWSENV_EXPIRES_AT-} ]] && ((AWSENV_EXPIRES_AT - EPOCHSECONDS <= 900)); then
    _awsenv_state=" ($(((AWSENV_EXPIRES_AT - EPOCHSECONDS + 59) / 60))m)"
    ((AWSENV_EXPIRES_AT > EPOCHSECONDS)) || _awsenv_state=' (expired)'
  fi
  export AWSENV_SEGMENT="${stack//[[:cntrl:]]/?}$_awsenv_state"
}

_awsenv_call() {
  [[ -x ${AWSENV_NODE-} && -e ${AWSENV_SCRIPT-} ]] && set -- "$AWSENV_NODE" "$AWSENV_SCRIPT" "$@" || set -- awsenv "$@"
  command "$@" </dev/null
}

_awsenv_ask() {
  emulate -L zsh -o no_aliases -o no_all_export -o no_xtrace -o no_verbose
  local _awsenv_status=0 _awsenv_pid=$sysparams[pid] _awsenv_answer=
  _awsenv_answer=$(AWSENV_UNDO=${AWSENV_UNDO-$_awsenv_memory} _awsenv_call --shell zsh $_awsenv_pid "$@") || _awsenv_status=$?
  eval "$_awsenv_answer"
  _awsenv_set_segment
  return $_awsenv_status
}

_awsenv_settle() { _awsenv_due= && [[ $1 == switched || (-n $1 && -n ${AWSENV_LAUNCHED-}) ]] && _awsenv_ask settle $1 || true }
# In a launch, the start file does that.
_awsenv_settle_if_due() { [[ ! -o interactive || -n ${_awsenv_snippet-} ]] || _awsenv_settle "$_awsenv_due" }

_awsenv_renew_if_due() {
  [[ -n $AWSENV_RENEW_AT ]] && ((EPOCHSECONDS >= AWSENV_RENEW_AT)) && ! _awsenv_is_overridden || return 0
  ((EPOCHSECONDS >= _awsenv_retry_at)) || [[ -n $_awsenv_wait_file && ! -e $_awsenv_wait_file ]] || return 0
  _awsenv_retry_at=$((EPOCHSECONDS + 60 * ++_awsenv_failures)) _awsenv_wait_file=
  _awsenv_ask renew $_awsenv_failures || true
}

awsenv_renew() { _awsenv_ask renew ask }

# After Ctrl-Z a function's job has no name and loses its status, so a line that is one launch gets the program itself.
_awsenv_before_command() {
  emulate -L zsh
  _awsenv_line=$3
  [[ -o interactive || $_awsenv_due != switched ]] || _awsenv_settle switched
  [[ -o interactive && $3 == 'awsenv '* && $3 != *(switch|renew|[$'$`;\n']|'&&'|'||')* && $functions[awsenv] == *_awsenv_* ]] &&
    disable -f awsenv
  _awsenv_renew_if_due
}

# The files of a switch end with this shell. A subshell's `exit` also comes here, and must leave its parent's.
_awsenv_remove_files() {
  emulate -L zsh
  [[ $_awsenv_files != */$sysparams[pid]- ]] || command rm -f -- $_awsenv_files*(N)
}

((${+functions[awsenv]})) || function awsenv {
  local _awsenv_moment= _awsenv_subshell= MATCH MBEGIN MEND
  if [[ ${1-} == (switch|renew) || (${1-} == -* && $1 != -- && $* == *(switch|renew)*) ]] && ((${+functions[_awsenv_ask]})); then
    # zsh undoes an assignment in front of a function when that returns, whatever it has set.
    [[ "$_awsenv_line ${functions[${funcstack[2]-}]-}" =~ $'=[^&|\n]* awsenv ' ]] && _awsenv_moment=assigned
    [[ $ZSH_EVAL_CONTEXT != file* ]] || _awsenv_moment=$_awsenv_due
    _awsenv_ask line "$_awsenv_moment" "$@" && return || set -- $? "$@"
    if (($1 == 3)); then shift; else return $1; fi
  fi
  ((ZSH_SUBSHELL == 0)) || { zmodload -F zsh/system p:sysparams && _awsenv_subshell=${sysparams[pid]} }
  AWSENV_SUBSHELL=$_awsenv_subshell command awsenv "$@"
}

# The bare segment, for a prompt of your own. Each % is doubled, since zsh reads the result as prompt escapes.
awsenv_prompt() { _awsenv_set_segment; print -rn -- "${${AWSENV_SEGMENT-}//\%/%%}" }

_awsenv_is_shown() {
  [[ $1 == *(SHELLSTACK|AWS_KEY_NAME|AWSENV_LABEL|"$SHELLSTACK")* ]] ||
    [[ -n $AWS_KEY_NAME && $PS1 == "$_awsenv_first_prompt" && " $1 " == *[^[:alnum:]_/%-]"$AWS_KEY_NAME"[^[:alnum:]_/-]* ]]
}

# powerlevel10k draws after every hook, so there the segment becomes one of its own.
_awsenv_join_p10k() {
  ((${+functions[p10k]})) || return 1
  local elements=" ${POWERLEVEL9K_LEFT_PROMPT_ELEMENTS[*]-} ${POWERLEVEL9K_RIGHT_PROMPT_ELEMENTS[*]-} "
  [[ -n ${AWSENV_SEGMENT-} && ${AWSENV_PROMPT-} != off && $elements != *' awsenv '* ]] || return 0
  prompt_awsenv() {
    _awsenv_set_segment
    [[ -z ${AWSENV_SEGMENT-} ]] || p10k segment -b 0 -f "${AWSENV_COLOR:-3}" -t "${AWSENV_SEGMENT//\%/%%}"
  }
  ((${+POWERLEVEL9K_LEFT_PROMPT_ELEMENTS})) || typeset -g POWERLEVEL9K_LEFT_PROMPT_ELEMENTS=(context dir vcs)
  POWERLEVEL9K_LEFT_PROMPT_ELEMENTS=(awsenv "${POWERLEVEL9K_LEFT_PROMPT_ELEMENTS[@]}")
  p10k reload
}

typeset -g _awsenv_draw='${${_awsenv_drawn::=${(e)_awsenv_theme}}:+}${_awsenv_drawn%%[^'$'\n'']*}'
typeset -g _awsenv_rest='${_awsenv_drawn#${_awsenv_drawn%%[^'$'\n'']*}}'

_awsenv_decorate() {
  setopt local_options extended_glob
  # psvar is never expanded further. Its slots are far from those of themes. A virtual environment brings an old PS1 back.
  local text='%(44V.%F{%44v}.)%43v%(44V.%f.) ' colour=$'(%[FK]{[^\\}]#}|%[fkBb]|%{[^%]#%}|[ \r])' newline=$'(\n|$NEWLINE|${NEWLINE})'
  PS1=${${PS1/"$text"/}/"$_awsenv_draw$_awsenv_rest"/$_awsenv_theme}
  [[ -n $AWSENV_SEGMENT$psvar[42] ]] || return 0
  psvar[42]=$AWSENV_SEGMENT psvar[43]=$AWSENV_SEGMENT psvar[44]=
  [[ -n $AWSENV_SEGMENT && $AWSENV_PROMPT != off && $PS1$RPS1 != *(awsenv_prompt|%42v)* ]] || return 0
  ! _awsenv_is_shown "$PS1 $RPS1" || psvar[43]=${_awsenv_state# }
  [[ -n $psvar[43] ]] || return 0
  [[ $AWSENV_COLOR != [0-7] || -n $NO_COLOR ]] || psvar[44]=$AWSENV_COLOR
  local blank_lines=${(M)PS1##(${~colour}#${~newline})##}
  if [[ -o prompt_subst && $PS1 == '$('* ]]; then
    _awsenv_theme=$PS1 PS1=$_awsenv_draw$text$_awsenv_rest
  else
    PS1=$blank_lines$text${PS1#"$blank_lines"}
  fi
}

awsenv_hook() {
  emulate -L zsh
  ((!${+dis_functions[awsenv]})) || enable -f awsenv
  _awsenv_settle_if_due
  _awsenv_renew_if_due
  [[ ! $_awsenv_config -nt $_awsenv_stamp ]] || _awsenv_ask edited
  _awsenv_set_segment
  _awsenv_join_p10k && return
  _awsenv_decorate
  # A theme that was loaded later must not get the last word again.
  precmd_functions=(${precmd_functions:#awsenv_hook} awsenv_hook)
}

_awsenv_set_segment
if [[ -n ${ZSH_EXECUTION_STRING+set} && $ZSH_EVAL_CONTEXT == file* ]]; then _awsenv_settle start && _awsenv_due=start; fi
_awsenv_join_p10k || true
# Before any theme draws.
precmd_functions=(_awsenv_settle_if_due ${${precmd_functions[@]-}:#_awsenv_settle_if_due})
add-zsh-hook precmd awsenv_hook
add-zsh-hook preexec _awsenv_before_command
add-zsh-hook zshexit _awsenv_remove_files

_awsenv_complete() {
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
((!${+functions[compdef]})) || compdef _awsenv_complete awsenv
