# awsenv for fish 3.5 and later: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.config/fish/config.fish with:  awsenv init fish | source
# awsenv.bash gives the reasons for what the snippets have in common.

set -q _awsenv_failures; or set -g _awsenv_due start
set -q _awsenv_failures; or set -g _awsenv_failures 0
test -n "$_awsenv_due"; or set -g _awsenv_due reload

# fish has no clock of its own, but the time of any file plus its age is now.
function _awsenv_now
    math (path mtime /) + (path mtime --relative /)
end

function _awsenv_is_overridden
    test -n "$AWSENV_LAUNCHED"; or return 1
    test "$AWSENV_LABEL" != "$AWSENV_LAUNCHED"
    or test "$AWSENV_IDENTITY" != "$AWS_ACCESS_KEY_ID:$AWS_PROFILE$AWS_DEFAULT_PROFILE"
    or not contains -- "$AWSENV_FILES" '' "$AWS_CONFIG_FILE|$AWS_SHARED_CREDENTIALS_FILE|$AWS_WEB_IDENTITY_TOKEN_FILE"
end

function _awsenv_set_segment
    set -g _awsenv_state ''
    if not string match -q -- '* aws:*' " $SHELLSTACK"
        set -e -g AWSENV_SEGMENT
        return 0
    end
    if _awsenv_is_overridden
        set _awsenv_state ' (overridden)'
    else if test -n "$AWSENV_EXPIRES_AT"
        set -l left (math $AWSENV_EXPIRES_AT - (_awsenv_now))
        test $left -le 900; and set _awsenv_state ' ('(math "ceil($left / 60)")'m)'
        test $left -le 0; and set _awsenv_state ' (expired)'
    end
    set -gx AWSENV_SEGMENT (string replace -ra -- '\p{Cc}' '?' "$SHELLSTACK")$_awsenv_state
end

function _awsenv_call
    if test -x "$AWSENV_NODE"; and test -e "$AWSENV_SCRIPT"
        command $AWSENV_NODE $AWSENV_SCRIPT $argv </dev/null
    else
        command awsenv $argv </dev/null
    end
end

function _awsenv_ask
    set -l fish_trace
    set -l record $AWSENV_UNDO $_awsenv_memory
    AWSENV_UNDO="$record[1]" _awsenv_call --shell fish $fish_pid $argv | read -lz answer
    set -l result $pipestatus[1]
    printf '%s' $answer | source
    _awsenv_set_segment
    return $result
end

function _awsenv_is_in_start_up_file
    status stack-trace | string match -qr 'config\.fish|conf\.d'
end

function _awsenv_settle -a moment
    set -g _awsenv_due ''
    test -z "$moment"; or test -z "$AWSENV_LAUNCHED"; or _awsenv_ask settle $moment
end

function _awsenv_renew_if_due --on-event fish_preexec
    test -n "$AWSENV_RENEW_AT"; or return 0
    set -l now (_awsenv_now)
    test $now -ge $AWSENV_RENEW_AT; and not _awsenv_is_overridden; or return 0
    if test $now -lt 0$_awsenv_retry_at
        test -n "$_awsenv_wait_file"; and not test -e "$_awsenv_wait_file"; or return 0
    end
    set -g _awsenv_failures (math $_awsenv_failures + 1)
    set -g _awsenv_retry_at (math "$now + 60 * $_awsenv_failures")
    set -g _awsenv_wait_file ''
    _awsenv_ask renew $_awsenv_failures
    return 0
end

function awsenv_renew --description 'Renew this shell now, and ask whatever that needs'
    _awsenv_ask renew ask
end

# The files of a switch end with this shell.
function _awsenv_remove_files --on-event fish_exit
    set -q _awsenv_files; or return 0
    set -l files "$_awsenv_files"*
    command rm -f -- $files
end

# The user's own function of this name stays.
function _awsenv_define --on-event fish_postexec
    functions -q awsenv; and return
    function awsenv --description 'Run a shell or a command in an AWS account'
        if string match -qr -- '^(?!-- )(-.* )?(switch|renew) ' "$argv "; and functions -q _awsenv_ask
            _awsenv_ask line (_awsenv_is_in_start_up_file; and echo $_awsenv_due; or echo) $argv
            set -l result $status
            test $result -eq 3; or return $result
        end
        command awsenv $argv
    end
end

# fish runs no function in the background, and may hold back its output in a pipe. Such a line gets the program itself.
function _awsenv_step_aside --on-event fish_preexec -a line
    string match -qr -- 'awsenv\s.*(?<![&|])[&|](?![&|])' $line; and not string match -qr -- 'awsenv\s+(switch|renew)\s' "$line "; or return 0
    functions awsenv | string match -q '*_awsenv_*'; and functions -e awsenv
end

# For the same reason, a script gets the function only by loading the snippet itself, and not through config.fish.
if status is-interactive; or not _awsenv_is_in_start_up_file
    _awsenv_define
end

function awsenv_prompt --description 'The bare segment, for a prompt of your own'
    _awsenv_set_segment
    printf '%s' "$AWSENV_SEGMENT"
end

# Prints the user's prompt with the segment in front, after any blank lines. Where it names the account, only the state.
function _awsenv_print_prompt -a prompt names_account
    set -l text "$AWSENV_SEGMENT"
    if test -n "$names_account"; or string match -qr -- (string escape --style=regex -- "$SHELLSTACK") "$prompt"
        set text (string trim -- "$_awsenv_state")
    end
    if test -z "$text"; or test "$AWSENV_PROMPT" = off
        printf '%s' $prompt
        return
    end
    if string match -qr '^[0-7]$' -- "$AWSENV_COLOR"; and test -z "$NO_COLOR"
        set text (printf '\e[3%sm%s\e[0m' $AWSENV_COLOR $text)
    end
    string match -qr -- '(?s)^(?<blank_lines>(?:(?:\e\[[\d;]*[a-zA-Z]|\e\(B|[ \r])*\n)*)(?<rest>.*)' "$prompt"
    printf '%s%s %s' "$blank_lines" $text "$rest"
end

# At the prompt and not at load, so that a theme that comes later is wrapped too.
function _awsenv_wrap_prompt
    functions -q fish_prompt; or return 0
    functions fish_prompt | string match -qr '_awsenv_print_prompt|awsenv_prompt|AWSENV_SEGMENT'; and return 0
    set -l names_account (functions fish_prompt fish_right_prompt | string match -r 'SHELLSTACK|AWS_KEY_NAME|AWSENV_LABEL')
    # Each wrapper keeps its own copy, because another tool may have wrapped an earlier one.
    set -g _awsenv_wraps (math 0$_awsenv_wraps + 1)
    set -l inner _awsenv_inner_prompt_$_awsenv_wraps
    functions -c fish_prompt $inner
    function fish_prompt --inherit-variable inner --inherit-variable names_account
        # The user's prompt runs first, so that it sees $status. Only the outermost wrapper adds the segment.
        set -l prompt (_awsenv_is_inner=1 $inner | string collect --no-trim-newlines)
        if set -q _awsenv_is_inner
            printf '%s' $prompt
        else
            _awsenv_print_prompt "$prompt" "$names_account"
        end
    end
end

function awsenv_hook --on-event fish_prompt
    status is-interactive; and _awsenv_settle $_awsenv_due
    _awsenv_renew_if_due
    set -l times (path mtime -- "$_awsenv_config" "$_awsenv_stamp")
    set -q times[2]; and test $times[1] -gt $times[2]; and _awsenv_ask edited
    _awsenv_set_segment
    test -n "$AWSENV_SEGMENT"; and _awsenv_wrap_prompt
    return 0
end

not status is-interactive; and _awsenv_is_in_start_up_file; and _awsenv_settle start
_awsenv_set_segment

function _awsenv_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l typed (string unescape -- "$current")
    set -l answer (_awsenv_call --complete $words[2..] "$typed" 2>/dev/null)
    switch "$answer[1]"
        case words
            set -q answer[2]; and printf '%s\n' $answer[2..]
        case files
            __fish_complete_path "$current"
        case 'command *'
            set -l start (math (string split ' ' $answer[1])[2] + 1)
            complete --do-complete (string join ' ' -- (string escape -- $words[$start..]) "$current")
    end
end
complete --erase --command awsenv
complete --command awsenv --no-files --arguments '(_awsenv_complete)'
