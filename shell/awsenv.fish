# awsenv for fish 3.5 and later: the prompt, renewal and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.config/fish/config.fish with:  awsenv init fish | source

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
    set -g _awsenv_state ''
    if _awsenv_is_overridden
        set _awsenv_state ' (overridden)'
    else if test -n "$AWSENV_EXPIRES_AT"
        set -l left (math $AWSENV_EXPIRES_AT - (_awsenv_now))
        test $left -le 900; and set _awsenv_state ' ('(math "ceil($left / 60)")'m)'
        test $left -le 0; and set _awsenv_state ' (expired)'
    end
    set -gx AWSENV_SEGMENT (string replace -ra -- '\p{Cc}' '?' "$SHELLSTACK")$_awsenv_state
end

function _awsenv_renew -a mode
    set -l launcher $AWSENV_NODE $AWSENV_SCRIPT
    # An upgrade may have taken away the awsenv that started this shell.
    test -x "$AWSENV_NODE"; and test -e "$AWSENV_SCRIPT"; or set launcher (command -s awsenv)
    if set -l answer (command $launcher --renew fish $mode </dev/null)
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
    string match -qr -- '(?s)^(?<blank_lines>(?:(?:\e\[[\d;]*[a-zA-Z]|\e\(B)*\n)*)(?<rest>.*)' "$prompt"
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
    _awsenv_renew_if_due
    _awsenv_set_segment
    test -n "$AWSENV_SEGMENT"; and _awsenv_wrap_prompt
    return 0
end

_awsenv_set_segment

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
