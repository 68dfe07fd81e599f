# awsenv for Windows PowerShell 5.1 and PowerShell 7: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end the file that $PROFILE names with:
#   awsenv init powershell | Out-String | Invoke-Expression
#
# This file decides nothing about variables. It notices when there is something to decide, asks the awsenv program, and
# applies the answer. A prompt at which nothing has changed starts no process. To follow it, start at _awsenv_draw.
# It is ASCII, because 5.1 reads files and programs' output in a legacy code page.

# ---- State. The program's answers set most of it, and a second load keeps it.
# It is one table, because a trace shows what is put into a variable, and not what is put into a table.

if (-not (Test-Path variable:global:_awsenv)) {
    $global:_awsenv = @{
        # Why the label must be put back on top before the next prompt, if it must.
        due = 'start'
        # Renewals that have failed in a row, when to try again, and a file that a sign-in removes to end the wait.
        failures = 0
        retry_at = 0
        wait_file = ''
        # With no label in force, the undo record.
        memory = ''
        # How the names of this shell's files begin.
        files = ''
        # The segment's part in brackets, and awsenv's hook on the look-up of commands.
        state = ''
        lookup = $null
    }

    # The files of a switch end with this shell.
    Register-EngineEvent PowerShell.Exiting -SupportEvent -Action {
        if (-not $global:_awsenv.files) { return }
        $folder = [IO.Path]::GetDirectoryName($global:_awsenv.files)
        $start = [IO.Path]::GetFileName($global:_awsenv.files)
        foreach ($file in [IO.Directory]::GetFiles($folder, "$start*")) { [IO.File]::Delete($file) }
    }
} elseif (-not $global:_awsenv['due']) {
    $global:_awsenv.due = 'reload'
}

if (-not $global:_awsenv['left']) {
    # The names to compare at each prompt, their values and the folder at the last one, and the program's own notes.
    $global:_awsenv.watched = 'AWSENV_UNDO'
    $global:_awsenv.seen = ''
    $global:_awsenv.folder = $ExecutionContext.SessionState.Path.CurrentFileSystemLocation.ProviderPath
    $global:_awsenv.left = 'none'
}

# A locked-down PowerShell forbids most of .NET and every hook. What puts the label back must do without them.
$global:_awsenv.is_constrained = $ExecutionContext.SessionState.LanguageMode -ne 'FullLanguage'

# ---- Asking the program

function global:_awsenv_exists([string]$file) {
    $file -and (Test-Path -LiteralPath $file)
}

# npm also installs an awsenv.ps1, which the execution policy may forbid.
function global:_awsenv_program {
    Get-Command awsenv -CommandType Application -ErrorAction Ignore | Select-Object -First 1
}

# Gives the lines that a callback prints, and leaves its status in $LASTEXITCODE.
function global:_awsenv_call([string[]]$words) {
    $ErrorActionPreference = 'Continue'
    $PSNativeCommandUseErrorActionPreference = $false
    # As one word, since PowerShell may drop an empty one, lose quotes and expand wildcards.
    if (-not $global:_awsenv.is_constrained) {
        $words = '--encoded', [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes($words -join "`0"))
    }
    $global:LASTEXITCODE = 1
    $encoding = [Console]::OutputEncoding
    # A host with no console refuses an encoding.
    try { [Console]::OutputEncoding = [Text.UTF8Encoding]::new($false) } catch { $encoding = $null }
    try {
        # An upgrade may have taken away the awsenv that started this shell.
        if ((_awsenv_exists $env:AWSENV_NODE) -and (_awsenv_exists $env:AWSENV_SCRIPT)) {
            & $env:AWSENV_NODE $env:AWSENV_SCRIPT @words
        } else {
            & (_awsenv_program) @words
        }
    } finally {
        if ($encoding) { [Console]::OutputEncoding = $encoding }
    }
}

# Tells the program what it cannot see by itself, in variables that last only for the call.
function global:_awsenv_call_with_report([string[]]$words) {
    $isLent = $global:_awsenv.memory -and -not $env:AWSENV_UNDO
    if ($isLent) { $env:AWSENV_UNDO = $global:_awsenv.memory }
    if (-not $global:_awsenv.is_constrained) {
        [Environment]::SetEnvironmentVariable('AWSENV_LEFT', $global:_awsenv.left)
        [Environment]::SetEnvironmentVariable('AWSENV_AWS', "$(Get-Content alias:aws, function:aws -ErrorAction Ignore)")
    }
    try {
        # The answer is applied only after these variables have gone again.
        $global:_awsenv.answer = @(_awsenv_call $words)
    } finally {
        if ($isLent) { $env:AWSENV_UNDO = $null }
        $env:AWSENV_LEFT = $null
        $env:AWSENV_AWS = $null
    }
}

# Each line is NAME=VALUE with the value percent-encoded, or a bare NAME that is to be removed.
filter global:_awsenv_apply {
    $name = ($_ -split '=')[0]
    if ($name -cmatch '^_awsenv_(.*)') {
        $global:_awsenv[$Matches[1]] = [Uri]::UnescapeDataString(($_ -split '=')[1])
    } elseif ($global:_awsenv.is_constrained -and $name -match '^\w+$') {
        # Set-Item would hand the value to module logging, which such machines often have on.
        Invoke-Expression "`$env:$name = if (`$name -ne `$_) { [Uri]::UnescapeDataString((`$_ -split '=')[1]) } else { `$null }"
    } elseif ($name -ne $_) {
        [Environment]::SetEnvironmentVariable($name, [Uri]::UnescapeDataString(($_ -split '=')[1]))
    } elseif ($name) {
        [Environment]::SetEnvironmentVariable($name, [NullString]::Value)
    }
}

# Has the program decide, and applies its answer. `byItself` is for a call that the user has not typed.
function global:_awsenv_ask([string[]]$words, [switch]$byItself) {
    $ErrorActionPreference = 'Continue'
    $words = @('--shell', 'powershell', $PID) + $words
    $status = Get-Variable LASTEXITCODE -Scope Global -ValueOnly -ErrorAction Ignore
    $global:_awsenv.answer = @()
    try {
        if ($byItself) {
            # While a prompt is drawn, PowerShell drops what a program writes to stderr.
            _awsenv_call_with_report $words 2>&1 | ForEach-Object { Write-Host "$_" }
        } else {
            _awsenv_call_with_report $words
        }
    } finally {
        if ($byItself) { $global:LASTEXITCODE = $status }
    }

    $global:_awsenv.answer | _awsenv_apply
    if ($global:_awsenv.answer -clike '_awsenv_left=*') { $global:_awsenv.seen = "$(_awsenv_values)" }
    $global:_awsenv.answer = @()
    _awsenv_set_segment
}

# ---- The segment

# A cast rounds to the nearest whole number.
function global:_awsenv_now {
    [long](([datetime]::UtcNow - [datetime]'1970-01-01').TotalSeconds - 0.5)
}

function global:_awsenv_names_label {
    " $env:SHELLSTACK" -clike '* aws:*'
}

# Whether the variables that choose the account are no longer those of the label in the prompt.
function global:_awsenv_is_overridden {
    $files = "$env:AWS_CONFIG_FILE|$env:AWS_SHARED_CREDENTIALS_FILE|$env:AWS_WEB_IDENTITY_TOKEN_FILE"
    $env:AWSENV_LABEL -cne $env:AWSENV_LAUNCHED -or
        $env:AWSENV_IDENTITY -cne "${env:AWS_ACCESS_KEY_ID}:$env:AWS_PROFILE$env:AWS_DEFAULT_PROFILE" -or
        "$env:AWSENV_FILES" -cnotin '', $files
}

function global:_awsenv_time_left {
    if (-not $env:AWSENV_EXPIRES_AT) { return }
    $seconds = [long]$env:AWSENV_EXPIRES_AT - (_awsenv_now)
    if ($seconds -le 0) { return '(expired)' }
    if ($seconds -le 900) { "($([int](($seconds + 29.5) / 60))m)" }
}

function global:_awsenv_set_segment {
    $global:_awsenv.state = ''
    if (-not (_awsenv_names_label)) {
        $env:AWSENV_SEGMENT = $null
        return
    }
    if ((_awsenv_is_overridden) -or -not " $env:SHELLSTACK ".Contains(" aws:$env:AWSENV_LAUNCHED ")) {
        $global:_awsenv.state = '(overridden)'
    } else {
        $global:_awsenv.state = "$env:AWSENV_MARKS $(_awsenv_time_left)".Trim()
    }
    $env:AWSENV_SEGMENT = "$($env:SHELLSTACK -replace '\p{Cc}', '?') $($global:_awsenv.state)".TrimEnd()
}

# The bare segment, for a prompt of your own. $env:AWSENV_SEGMENT holds the same.
function global:awsenv_prompt {
    _awsenv_set_segment
    "$env:AWSENV_SEGMENT"
}

# ---- Start-up files

# Puts the label on top again. A profile may have removed every variable whose name starts with AWS.
function global:_awsenv_settle([string]$moment) {
    $global:_awsenv.due = ''
    if ($moment -and ($env:AWSENV_LAUNCHED -or (_awsenv_names_label))) {
        _awsenv_ask ('settle', $moment) -byItself
    }
    if ($moment -eq 'launch' -and $global:_awsenv.is_constrained) {
        Write-Host "awsenv: this shell is in $env:AWSENV_SEGMENT. In Constrained Language Mode its prompt does not say so, and it renews only when you type awsenv_renew"
    }
}

# ---- The prompt checks itself

# The watched variables. A legacy file that has gone counts as a change.
function global:_awsenv_values {
    foreach ($name in $global:_awsenv.watched -split ' ') {
        if ($null -ne [Environment]::GetEnvironmentVariable($name)) {
            "$name=$([Environment]::GetEnvironmentVariable($name))"
        }
    }
    if ($env:AWSENV_LAUNCHED -and $env:AWS_CREDENTIAL_FILE -and -not [IO.File]::Exists($env:AWS_CREDENTIAL_FILE)) {
        'gone'
    }
}

# Whether the folder bears on the prompt. Above a link, only the program can find the real parent.
function global:_awsenv_folder_matters([IO.DirectoryInfo]$folder) {
    if (-not $env:AWSENV_LAUNCHED) { return $false }
    if ($env:AWSENV_MARKS -like '*folder*') { return $true }
    for (; $folder; $folder = $folder.Parent) {
        if ([IO.File]::Exists([IO.Path]::Combine($folder.FullName, '.awsenv'))) { return $true }
        if ($folder.Attributes -band [IO.FileAttributes]::ReparsePoint) { return $true }
    }
    $false
}

function global:_awsenv_check {
    $from = $global:_awsenv.folder
    $here = $ExecutionContext.SessionState.Path.CurrentFileSystemLocation.ProviderPath
    $global:_awsenv.folder = $here
    $hasChanged = "$(_awsenv_values)" -cne $global:_awsenv.seen
    if ($hasChanged -or ($here -cne $from -and (_awsenv_folder_matters $here))) {
        _awsenv_ask ('check', $from) -byItself
        # A check that has failed is not tried again at every prompt.
        $global:_awsenv.seen = "$(_awsenv_values)"
    }
}

# ---- Renewal

function global:_awsenv_is_renewal_due([long]$now) {
    if (-not $env:AWSENV_RENEW_AT -or $now -lt [long]$env:AWSENV_RENEW_AT) { return $false }
    if (_awsenv_is_overridden) { return $false }
    $waitFile = $global:_awsenv.wait_file
    $now -ge $global:_awsenv.retry_at -or ($waitFile -and -not (_awsenv_exists $waitFile))
}

# Each try makes the next one wait longer. The answer to one that succeeds takes that back.
function global:_awsenv_renew_if_due {
    $now = _awsenv_now
    if (-not (_awsenv_is_renewal_due $now)) { return }
    $global:_awsenv.failures = 1 + $global:_awsenv.failures
    $global:_awsenv.retry_at = $now + 60 * $global:_awsenv.failures
    $global:_awsenv.wait_file = ''
    _awsenv_ask ('renew', $global:_awsenv.failures) -byItself
}

# Only an error of its own makes $? false after a function, which `awsenv switch prod && ...` relies on.
function global:_awsenv_failure {
    [Management.Automation.ErrorRecord]::new([Exception]::new('awsenv failed'), 'awsenv', 0, $null)
}

# The same as `awsenv renew`, for where a label has that name or the language is constrained.
function global:awsenv_renew {
    [CmdletBinding()] param()
    _awsenv_ask ('renew', 'ask')
    $ErrorActionPreference = 'SilentlyContinue'
    if ($global:LASTEXITCODE -ne 0) { $PSCmdlet.WriteError((_awsenv_failure)) }
}

# ---- switch

# Applies `switch` and `renew` to this shell. Status 3 says that the word is a label.
function global:_awsenv_run {
    [CmdletBinding()] param([Parameter(ValueFromRemainingArguments = $true)][string[]]$_awsenv_words)
    $moment = ''
    # A function that the profile has only defined has a name of its own here.
    if (Get-PSCallStack | Where-Object Command -Like '*profile.ps1') {
        $moment = if ($global:_awsenv.due) { $global:_awsenv.due } else { 'reload' }
    }
    # The line may have started with a `cd`.
    $here = $ExecutionContext.SessionState.Path.CurrentFileSystemLocation.ProviderPath
    if (-not $global:_awsenv.due -and $global:_awsenv['has_prompt'] -and $here -cne $global:_awsenv.folder) { _awsenv_check }

    _awsenv_ask (@('line', $moment) + $_awsenv_words)
    if ($global:LASTEXITCODE -eq 3) { & (_awsenv_program) @_awsenv_words }
    $ErrorActionPreference = 'SilentlyContinue'
    if ($global:LASTEXITCODE -ne 0) { $PSCmdlet.WriteError((_awsenv_failure)) }
}

# Whether the statement that is being run has `switch` or `renew` as awsenv's first word, after any options.
function global:_awsenv_is_for_shell([string]$statement) {
    $words = ($statement -split '(?<![\w$-])awsenv(?:\.cmd)?["'']?\s+', 2)[-1]
    $options = '(--?\w\S*\s+([^-\s]\S*\s+)?)*'
    $words -cmatch ('^' + $options + '["'']?(switch|renew)(["''\s)]|$)')
}

# What hands awsenv every word of a typed line, if anything does. npm-shim.ps1 says why npm's own shims do not.
function global:_awsenv_for_typed_line {
    $program = _awsenv_program
    if (-not $program -or $program.Name -notlike '*.cmd') { return $program }
    $shim = Join-Path (Split-Path $program.Path) 'node_modules/awsenv/shell/npm-shim.ps1'
    if (-not (_awsenv_exists $shim)) { return }
    $script = $ExecutionContext.InvokeCommand.GetCommand($shim, 'ExternalScript')
    # This throws where the execution policy forbids the script.
    try { $script.ValidateScriptInfo($Host) } catch { return $program }
    $script
}

# ---- Before each prompt

function global:awsenv_hook {
    if (-not $global:_awsenv.is_constrained) { _awsenv_check }
    _awsenv_renew_if_due
    # `aws configure` writes to the private config of a switch.
    $config = $global:_awsenv['config']
    if ($config -and [IO.File]::GetLastWriteTimeUtc($config) -gt [IO.File]::GetLastWriteTimeUtc($global:_awsenv.stamp)) {
        _awsenv_ask 'edited' -byItself
    }
    _awsenv_set_segment
}

# The user's prompt with the segment in front, after any blank lines. Where it names the account, only the state.
function global:_awsenv_decorate([string]$prompt) {
    $text = $env:AWSENV_SEGMENT
    if (-not $text -or $env:AWSENV_PROMPT -eq 'off') { return $prompt }
    if ("$function:prompt" -match 'AWSENV_SEGMENT|awsenv_prompt') { return $prompt }
    if ("$function:prompt" -match 'SHELLSTACK|AWS_KEY_NAME|AWSENV_LABEL' -or $prompt.Contains($env:SHELLSTACK)) {
        $text = $global:_awsenv.state
    }
    if (-not $text) { return $prompt }
    if ($env:AWSENV_COLOR -match '^[0-7]$' -and -not $env:NO_COLOR -and $env:TERM -ne 'dumb' -and $Host.UI.SupportsVirtualTerminal) {
        $text = "$([char]27)[3${env:AWSENV_COLOR}m$text$([char]27)[0m"
    }
    $blankLines = [regex]::Match($prompt, '^((\x1b\[[\d;]*[a-zA-Z]|[ \r])*\n)*')
    $prompt.Insert($blankLines.Length, "$text ")
}

function global:_awsenv_draw {
    $_awsenv_succeeded = $?
    $_awsenv_from = $global:_awsenv.folder
    $global:_awsenv.has_prompt = $true
    _awsenv_settle $global:_awsenv.due
    awsenv_hook
    # The user's prompt must still see in $? whether the last command failed.
    if (-not $_awsenv_succeeded) { Write-Error 'failed' -ErrorAction Ignore }
    $_awsenv_drawn = & $function:prompt

    # Other tools' hooks run inside the user's prompt, and may have followed the same change of folder only now.
    if (-not $global:_awsenv.is_constrained -and "$(_awsenv_values)" -cne $global:_awsenv.seen) {
        $global:_awsenv.folder = $_awsenv_from
        _awsenv_check
    }
    _awsenv_decorate "$($_awsenv_drawn | Select-Object -First 1)"
}

# ---- What happens as this file loads

_awsenv_set_segment

if ($global:_awsenv.is_constrained) {
    # No hook will come before the first prompt. A launch settles by itself, after the whole profile.
    if (-not $env:SHELLSTACK_START -or $env:AWSENV_HOOK -eq 'off') { _awsenv_settle $global:_awsenv.due }
    return
}

# A function named awsenv would swallow `--`, and hide the program's input and status. So only the lines that say
# `switch` or `renew` are led to one, as PowerShell looks the command up. The prompt is led the same way, which leaves
# the user's own function in place, and holds for a theme that is loaded later.
& {
    $commands = $ExecutionContext.InvokeCommand
    $others = [Delegate]::Remove($commands.PreCommandLookupAction, $global:_awsenv.lookup)
    $global:_awsenv.lookup = [EventHandler[Management.Automation.CommandLookupEventArgs]] {
        param($name, $lookup)
        $succeeded = $?
        if ($name -eq 'prompt' -and $function:prompt) {
            $lookup.CommandScriptBlock = $function:_awsenv_draw
        } elseif ($name -in 'awsenv', 'awsenv.cmd' -and -not (Test-Path function:awsenv)) {
            $statement = "$(Get-PSCallStack | Select-Object -Skip 1 -First 1 | ForEach-Object { $_.Position.Text })"
            if (_awsenv_is_for_shell $statement) {
                $lookup.CommandScriptBlock = $function:_awsenv_run
            } elseif (-not (Test-Path alias:awsenv)) {
                $lookup.Command = _awsenv_for_typed_line
                $lookup.StopSearch = [bool]$lookup.Command
            }
        }
        # Credentials can end while the shell waits at its prompt, so a typed command renews them first.
        if ($lookup.CommandOrigin -eq 'Runspace' -and $name -ne 'prompt' -and -not $global:_awsenv.due) {
            _awsenv_renew_if_due
        }
        # The command that is being looked up must still see in $? whether the one before it failed.
        if (-not $succeeded) { Write-Error 'failed' -ErrorAction Ignore }
    }
    $commands.PreCommandLookupAction = [Delegate]::Combine($others, $global:_awsenv.lookup)
}

Register-ArgumentCompleter -Native -CommandName awsenv, awsenv.cmd -ScriptBlock {
    param($current, $command, $cursor)
    $before = @($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor })
    $words = foreach ($element in $before | Select-Object -Skip 1) {
        $isPlain = $element -is [Management.Automation.Language.StringConstantExpressionAst]
        if ($isPlain) { $element.Value } else { $element.Extent.Text }
    }

    # The answer's first line says what to complete, and the others are words.
    $status = Get-Variable LASTEXITCODE -Scope Global -ValueOnly -ErrorAction Ignore
    $directive, $candidates = _awsenv_call (@('--complete') + @($words) + $current.Trim('"', "'")) 2>$null
    $global:LASTEXITCODE = $status

    if ($directive -match '^command (\d+)') {
        $rest = (@($before | Select-Object -Skip $Matches[1] | ForEach-Object { $_.Extent.Text }) + $current) -join ' '
        return [Management.Automation.CommandCompletion]::CompleteInput($rest, $rest.Length, $null).CompletionMatches
    }
    foreach ($candidate in $candidates) {
        $quoted = "'$([Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($candidate))'"
        $text = if ($candidate -match '^[\w/.:=+-]+$') { $candidate } else { $quoted }
        [Management.Automation.CompletionResult]::new($text, $candidate, 'ParameterValue', $candidate)
    }
}
