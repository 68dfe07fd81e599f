# awsenv for fish 3.5 and later: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end ~/.config/fish/config.fish with:  awsenv init fish | source
#
# This file decides nothing about variables. It notices when there is something to decide, asks the awsenv program, and
# runs the answer. A prompt at which nothing has changed starts no process. To follow it, start at awsenv_hook.

# ---- State. The program's answers set most of it, and a second load keeps it.

# _awsenv_due says why the label must be put back on top before the next prompt, if it must.
if not set -q _awsenv_failures
    set -g _awsenv_due start
    # Renewals that have failed in a row, and when to try again.
    set -g _awsenv_failures 0
    set -g _awsenv_retry_at 0
else if test -z "$_awsenv_due"
    set -g _awsenv_due reload
end

if not set -q _awsenv_left
    # The names to compare at each prompt, their values and the folder at the last one, and the program's own notes.
    set -g _awsenv_watched AWSENV_UNDO
    set -g _awsenv_seen ''
    set -g _awsenv_folder $PWD
    set -g _awsenv_left none
end

# ---- Asking the program

# Prefers the awsenv that started this shell, which an upgrade may have taken away.
function _awsenv_call
    if test -x "$AWSENV_NODE"; and test -e "$AWSENV_SCRIPT"
        command $AWSENV_NODE $AWSENV_SCRIPT $argv </dev/null
    else
        command awsenv $argv </dev/null
    end
end

# Tells the program what it cannot see by itself. With no label in force, the undo record is in _awsenv_memory.
function _awsenv_call_with_report
    set -l record $AWSENV_UNDO $_awsenv_memory
    set -lx AWSENV_UNDO "$record[1]"
    set -lx AWSENV_LEFT $_awsenv_left
    set -lx AWSENV_AWS (functions aws | string collect)
    _awsenv_call $argv
end

function _awsenv_ask
    # A trace would show keys.
    set -l fish_trace
    _awsenv_call_with_report --shell fish $fish_pid $argv | read -lz answer
    set -l result $pipestatus[1]
    printf '%s' $answer | source
    if string match -q -- '*_awsenv_left *' "$answer"
        set -g _awsenv_seen "$(_awsenv_values)"
    end
    _awsenv_set_segment
    return $result
end

# ---- The segment

# fish has no clock of its own, but the time of any file plus its age is now.
function _awsenv_now
    math (path mtime /) + (path mtime --relative /)
end

function _awsenv_names_label
    string match -q -- '* aws:*' " $SHELLSTACK"
end

# Whether the variables that choose the account are no longer those of the label in the prompt.
function _awsenv_is_overridden
    set -l identity "$AWS_ACCESS_KEY_ID:$AWS_PROFILE$AWS_DEFAULT_PROFILE"
    set -l files "$AWS_CONFIG_FILE|$AWS_SHARED_CREDENTIALS_FILE|$AWS_WEB_IDENTITY_TOKEN_FILE"
    test "$AWSENV_LABEL" != "$AWSENV_LAUNCHED"
    or test "$AWSENV_IDENTITY" != "$identity"
    or not contains -- "$AWSENV_FILES" '' "$files"
end

# Sets AWSENV_SEGMENT, and _awsenv_state to its part in brackets.
function _awsenv_set_segment
    set -g _awsenv_state ''
    if not _awsenv_names_label
        set -e -g AWSENV_SEGMENT
        return 0
    end

    if _awsenv_is_overridden; or not string replace -q -- " aws:$AWSENV_LAUNCHED " '' " $SHELLSTACK "
        set _awsenv_state ' (overridden)'
    else
        set -l marks $AWSENV_MARKS (_awsenv_time_left)
        set _awsenv_state (string trim --right -- " $marks")
    end
    set -gx AWSENV_SEGMENT (string replace -ra -- '\p{Cc}' '?' "$SHELLSTACK")"$_awsenv_state"
end

function _awsenv_time_left
    test -n "$AWSENV_EXPIRES_AT"; or return 0
    set -l seconds (math $AWSENV_EXPIRES_AT - (_awsenv_now))
    if test $seconds -le 0
        echo '(expired)'
    else if test $seconds -le 900
        echo '('(math "ceil($seconds / 60)")'m)'
    end
end

function awsenv_prompt --description 'The bare segment, for a prompt of your own'
    _awsenv_set_segment
    printf '%s' "$AWSENV_SEGMENT"
end

# ---- Start-up files

# A function that such a file has only defined does not count. fish would translate the words that tell the two apart.
function _awsenv_is_in_start_up_file
    set -lx LC_ALL C
    status stack-trace | string match -qr '^from sourcing file .*(config\.fish|conf\.d)'
end

# Puts the label on top again. A start-up file may have removed every variable whose name starts with AWS.
function _awsenv_settle -a moment
    set -g _awsenv_due ''
    test -n "$moment"; or return 0
    if test -n "$AWSENV_LAUNCHED"; or _awsenv_names_label
        _awsenv_ask settle $moment
    end
end

# ---- The prompt checks itself

# Prints the watched variables. A legacy file that has gone counts as a change.
function _awsenv_values
    for _awsenv_name in (string split ' ' -- $_awsenv_watched)
        if set -q $_awsenv_name
            echo "$_awsenv_name=$$_awsenv_name"
        end
    end
    if test -n "$AWSENV_LAUNCHED"; and set -q AWS_CREDENTIAL_FILE; and not test -e "$AWS_CREDENTIAL_FILE"
        echo gone
    end
end

# Whether the folder bears on the prompt.
function _awsenv_folder_matters
    test -n "$AWSENV_LAUNCHED"; or return 1
    string match -q -- '*folder*' "$AWSENV_MARKS"; and return 0
    set -l folder (path resolve -- $PWD)
    while not test -f "$folder/.awsenv"
        set -l parent (path dirname -- "$folder")
        test "$parent" != "$folder"; or return 1
        set folder $parent
    end
    return 0
end

function _awsenv_check
    set -l fish_trace
    status is-interactive; and test -z "$_awsenv_due"; or return 0
    set -l from $_awsenv_folder
    set -g _awsenv_folder $PWD
    if test "$(_awsenv_values)" = "$_awsenv_seen"
        test "$PWD" != "$from"; and _awsenv_folder_matters; or return 0
    end
    # A check that has failed is not tried again at every prompt.
    if not _awsenv_ask check $from
        set -g _awsenv_seen "$(_awsenv_values)"
    end
end

# ---- Renewal

# A sign-in elsewhere removes the wait file, and so ends the wait after a failure.
function _awsenv_is_renewal_due -a now
    test $now -ge $AWSENV_RENEW_AT; or return 1
    not _awsenv_is_overridden; or return 1
    test $now -ge "0$_awsenv_retry_at"; and return 0
    test -n "$_awsenv_wait_file"; and not test -e "$_awsenv_wait_file"
end

# Also before each command, since credentials can end while the shell waits at its prompt.
# Each try makes the next one wait longer. The answer to one that succeeds takes that back.
function _awsenv_renew_if_due --on-event fish_preexec
    test -n "$AWSENV_RENEW_AT"; or return 0
    set -l now (_awsenv_now)
    _awsenv_is_renewal_due $now; or return 0
    set -g _awsenv_failures (math $_awsenv_failures + 1)
    set -g _awsenv_retry_at (math "$now + 60 * $_awsenv_failures")
    set -g _awsenv_wait_file ''
    _awsenv_ask renew $_awsenv_failures
    return 0
end

function awsenv_renew --description 'The same as awsenv renew, for where a label has that name'
    _awsenv_ask renew ask
end

# ---- switch

# The files of a switch end with this shell.
function _awsenv_remove_files --on-event fish_exit
    set -q _awsenv_files; or return 0
    set -l files "$_awsenv_files"*
    command rm -f -- $files
end

# Has the program take a line that may be `switch` or `renew`. Status 3 says that the word is a label.
function _awsenv_run_line
    set -l moment ''
    if _awsenv_is_in_start_up_file
        set moment $_awsenv_due
        test -n "$moment"; or set moment reload
    end
    _awsenv_ask line "$moment" $argv
end

# The user's own function of this name stays. This runs after each command too, since _awsenv_step_aside removes it.
function _awsenv_define --on-event fish_postexec
    functions -q awsenv; and return

    # Some tools copy a shell's functions but for those that start with _, so this one must also work alone.
    function awsenv --description 'Run a shell or a command in an AWS account'
        if functions -q _awsenv_run_line
            # The line may have started with a `cd`.
            if test "$PWD" != "$_awsenv_folder"
                _awsenv_check
            end
            if string match -qr -- '^(?!-- )(-.* )?(switch|renew) ' "$argv "
                _awsenv_run_line $argv
                set -l result $status
                test $result -eq 3; or return $result
            end
        end

        # With no label in force, a launch may still have to know what an earlier one had set.
        if test -z "$AWSENV_UNDO"; and test -n "$_awsenv_for_launch"
            set -fx AWSENV_UNDO $_awsenv_for_launch
        end
        command awsenv $argv
    end
end

# fish runs no function in the background, and may hold back its output in a pipe. Such a line gets the program itself.
function _awsenv_step_aside --on-event fish_preexec -a line
    string match -qr -- 'awsenv\s.*(?<![&|])[&|](?![&|])' $line; or return 0
    string match -qr -- 'awsenv\s+(-\S+\s+)*(switch|renew)\s' "$line "; and return 0
    if functions awsenv | string match -q '*_awsenv_*'
        functions -e awsenv
    end
end

# ---- Drawing the segment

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
    if string match -qr '^[0-7]$' -- "$AWSENV_COLOR"; and test -z "$NO_COLOR" -a "$TERM" != dumb
        set text (printf '\e[3%sm%s\e[0m' $AWSENV_COLOR $text)
    end
    # A blank line may hold colours and spaces. The named groups become variables.
    set -l unseen '\e\[[\d;]*[a-zA-Z]|\e\(B|[ \r]'
    string match -qr -- "(?s)^(?<blank_lines>(?:(?:$unseen)*\n)*)(?<rest>.*)" "$prompt"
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

# ---- Before each prompt

function awsenv_hook
    if status is-interactive
        _awsenv_settle $_awsenv_due
    end
    _awsenv_check
    _awsenv_renew_if_due
    # `aws configure` writes to the private config of a switch.
    set -l times (path mtime -- "$_awsenv_config" "$_awsenv_stamp")
    if set -q times[2]; and test $times[1] -gt $times[2]
        _awsenv_ask edited
    end
    _awsenv_set_segment
    if test -n "$AWSENV_SEGMENT"
        _awsenv_wrap_prompt
    end
    return 0
end

# Handlers run in the order of their definition, and one that came later would change variables after the check.
function _awsenv_stay_last --on-event fish_postexec
    function _awsenv_at_prompt --on-event fish_prompt
        awsenv_hook
    end
end

# ---- Completion

function _awsenv_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l typed (string unescape -- "$current")
    # The answer's first line says what to complete, and the others are words.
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

# ---- What happens as this file loads

complete --erase --command awsenv
complete --command awsenv --no-files --arguments '(_awsenv_complete)'
_awsenv_stay_last

if not status is-interactive; and _awsenv_is_in_start_up_file
    # A script draws no prompt. It gets the function, which cannot run in the background, only by loading this itself.
    _awsenv_settle command
else
    _awsenv_define
end
_awsenv_set_segment
