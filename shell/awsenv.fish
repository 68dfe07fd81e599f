# awsenv for fish 3.5 and later: the prompt, renewal and completion.
# Load it at the end of ~/.config/fish/config.fish:  awsenv init fish | source

set -q _awsenv_failures; or set -g _awsenv_failures 0
set -q _awsenv_retry_at; or set -g _awsenv_retry_at 0

# fish has no clock of its own, but the time of any file plus its age is now.
function _awsenv_now
    math (path mtime /) + (path mtime --relative /)
end

function _awsenv_is_overridden
    test -n "$AWSENV_LAUNCHED"; or return 1
    test "$AWSENV_LABEL" != "$AWSENV_LAUNCHED"
    or test "$AWSENV_IDENTITY" != "$AWS_ACCESS_KEY_ID:$AWS_PROFILE$AWS_DEFAULT_PROFILE"
end

function _awsenv_set_segment
    if not string match -q -- '* aws:*' " $SHELLSTACK"
        set -e -g AWSENV_SEGMENT
        return 0
    end
    set -l state ''
    if _awsenv_is_overridden
        set state ' (overridden)'
    else if test -n "$AWSENV_EXPIRES_AT"
        set -l left (math $AWSENV_EXPIRES_AT - (_awsenv_now))
        test $left -le 900; and set state ' ('(math "ceil($left / 60)")'m)'
        test $left -le 0; and set state ' (expired)'
    end
    set -gx AWSENV_SEGMENT (string replace -ra -- '\p{Cc}' '?' "$SHELLSTACK")$state
end

function _awsenv_renew -a mode
    if set -l answer ($AWSENV_NODE $AWSENV_SCRIPT --renew fish $mode </dev/null)
        printf '%s\n' $answer | source
        set -g _awsenv_failures 0
        set -g _awsenv_retry_at 0
        set -g _awsenv_mark ''
        return 0
    end
    set -g _awsenv_mark "$answer"
    return 1
end

# After a failure the next try waits, ever longer, unless a sign-in elsewhere has removed the mark.
function _awsenv_renew_if_due --on-event fish_preexec
    test -n "$AWSENV_RENEW_AT"; or return 0
    set -l now (_awsenv_now)
    test $now -ge $AWSENV_RENEW_AT; and not _awsenv_is_overridden; or return 0
    if test $now -lt $_awsenv_retry_at
        test -n "$_awsenv_mark"; and not test -e "$_awsenv_mark"; or return 0
    end
    set -l mode silent
    test $_awsenv_failures -eq 0; and set mode tell
    set -g _awsenv_failures (math $_awsenv_failures + 1)
    set -g _awsenv_retry_at (math "$now + 60 * $_awsenv_failures")
    _awsenv_renew $mode
    return 0
end

function awsenv_renew --description 'Renew this shell now, and ask whatever that needs'
    if test -z "$AWSENV_RENEW_AT"; or _awsenv_is_overridden
        echo 'awsenv: this shell has no credentials of a launch that could be renewed' >&2
        return 1
    end
    _awsenv_renew ask
end

function awsenv_prompt --description 'The bare segment, for a prompt of your own'
    _awsenv_set_segment
    printf '%s' "$AWSENV_SEGMENT"
end

function _awsenv_print_prefix
    test -n "$AWSENV_SEGMENT"; and test "$AWSENV_PROMPT" != off; or return 0
    if string match -qr '^[0-7]$' -- "$AWSENV_COLOR"; and test -z "$NO_COLOR"
        printf '\e[3%sm%s\e[0m ' $AWSENV_COLOR $AWSENV_SEGMENT
    else
        printf '%s ' $AWSENV_SEGMENT
    end
end

# At the prompt and not at load, so that a theme that comes later is wrapped too.
function _awsenv_wrap_prompt
    functions -q fish_prompt; or return 0
    functions fish_prompt | string match -qr '_awsenv_print_prefix|awsenv_prompt|AWSENV_SEGMENT'; and return 0
    # Each wrapper keeps its own copy, because another tool may have wrapped an earlier one.
    set -g _awsenv_wraps (math 0$_awsenv_wraps + 1)
    set -l inner _awsenv_inner_prompt_$_awsenv_wraps
    functions -c fish_prompt $inner
    function fish_prompt --inherit-variable inner
        # The user's prompt runs first, so that it sees $status.
        set -l rest ($inner | string collect --no-trim-newlines)
        test $inner = _awsenv_inner_prompt_$_awsenv_wraps; and _awsenv_print_prefix
        printf '%s' $rest
    end
end

function awsenv_hook --on-event fish_prompt
    _awsenv_renew_if_due
    _awsenv_set_segment
    test -n "$AWSENV_SEGMENT"; and _awsenv_wrap_prompt
    return 0
end

function _awsenv_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l typed (string unescape -- "$current")
    set -l answer (awsenv --complete $words[2..] "$typed" 2>/dev/null)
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
