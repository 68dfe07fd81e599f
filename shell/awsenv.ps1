# awsenv for Windows PowerShell 5.1 and PowerShell 7: the prompt, renewal, switching and completion.
# `awsenv LABEL` loads it in its shell. For every other shell, end the file that $PROFILE names with:
#   awsenv init powershell | Out-String | Invoke-Expression
# This file is ASCII, because 5.1 reads files and programs' output in a legacy code page.
# awsenv.bash gives the reasons for what the snippets have in common.

if (Test-Path variable:global:_awsenv) {
    if (-not $global:_awsenv['due']) { $global:_awsenv.due = 'reload' }
} else {
    $global:_awsenv = @{ failures = 0; retry_at = 0; wait_file = ''; state = ''; memory = ''; files = ''; lookup = $null; due = 'start' }
    # The files of a switch end with this shell.
    Register-EngineEvent PowerShell.Exiting -SupportEvent -Action {
        if ($global:_awsenv.files) {
            $folder, $start = [IO.Path]::GetDirectoryName($global:_awsenv.files), [IO.Path]::GetFileName($global:_awsenv.files)
            foreach ($file in [IO.Directory]::GetFiles($folder, "$start*")) { [IO.File]::Delete($file) }
        }
    }
}

# A locked-down PowerShell forbids most of .NET and every hook. What puts the label back must do without them.
$global:_awsenv.is_constrained = $ExecutionContext.SessionState.LanguageMode -ne 'FullLanguage'

# A cast rounds to the nearest whole number.
function global:_awsenv_now { [long](([datetime]::UtcNow - [datetime]'1970-01-01').TotalSeconds - 0.5) }

function global:_awsenv_exists([string]$file) { $file -and (Test-Path -LiteralPath $file) }

function global:_awsenv_is_overridden {
    $files = "$env:AWS_CONFIG_FILE|$env:AWS_SHARED_CREDENTIALS_FILE|$env:AWS_WEB_IDENTITY_TOKEN_FILE"
    $env:AWSENV_LAUNCHED -and ($env:AWSENV_LABEL -cne $env:AWSENV_LAUNCHED -or "$env:AWSENV_FILES" -cnotin '', $files -or
        $env:AWSENV_IDENTITY -cne "${env:AWS_ACCESS_KEY_ID}:$env:AWS_PROFILE$env:AWS_DEFAULT_PROFILE")
}

function global:_awsenv_set_segment {
    $global:_awsenv.state = ''
    if (" $env:SHELLSTACK" -cnotlike '* aws:*') {
        $env:AWSENV_SEGMENT = $null
        return
    }
    if (_awsenv_is_overridden) {
        $global:_awsenv.state = ' (overridden)'
    } elseif ($env:AWSENV_EXPIRES_AT) {
        $left = [long]$env:AWSENV_EXPIRES_AT - (_awsenv_now)
        if ($left -le 900) { $global:_awsenv.state = " ($([int](($left + 29.5) / 60))m)" }
        if ($left -le 0) { $global:_awsenv.state = ' (expired)' }
    }
    $env:AWSENV_SEGMENT = ($env:SHELLSTACK -replace '\p{Cc}', '?') + $global:_awsenv.state
}

# npm also installs an awsenv.ps1, which the execution policy may forbid.
function global:_awsenv_program { Get-Command awsenv -CommandType Application -ErrorAction Ignore | Select-Object -First 1 }

# What hands awsenv every word of a typed line, if anything does. npm-shim.ps1 says why npm's own shims do not.
function global:_awsenv_for_typed_line {
    $program = _awsenv_program
    if (-not $program -or $program.Name -notlike '*.cmd') { return $program }
    $shim = Join-Path (Split-Path $program.Path) 'node_modules/awsenv/shell/npm-shim.ps1'
    if (-not (_awsenv_exists $shim)) { return }
    $script = $ExecutionContext.InvokeCommand.GetCommand($shim, 'ExternalScript')
    # This throws where the execution policy forbids the script.
    try { $script.ValidateScriptInfo($Host); $script } catch { $program }
}

# Gives the lines that a callback prints, and leaves its status in $LASTEXITCODE.
function global:_awsenv_call([string[]]$words) {
    $ErrorActionPreference, $PSNativeCommandUseErrorActionPreference = 'Continue', $false
    if (-not $global:_awsenv.is_constrained) {
        $words = '--encoded', [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes($words -join "`0"))
    }
    $global:LASTEXITCODE = 1
    $encoding = [Console]::OutputEncoding
    # A host with no console refuses an encoding.
    try { [Console]::OutputEncoding = [Text.UTF8Encoding]::new($false) } catch { $encoding = $null }
    try {
        if ((_awsenv_exists $env:AWSENV_NODE) -and (_awsenv_exists $env:AWSENV_SCRIPT)) {
            & $env:AWSENV_NODE $env:AWSENV_SCRIPT @words
        } else {
            & (_awsenv_program) @words
        }
    } finally {
        if ($encoding) { [Console]::OutputEncoding = $encoding }
    }
}

# Each line is NAME=VALUE with the value percent-encoded, or a bare NAME that is to be removed. A trace would show a
# value that is put into a variable.
filter global:_awsenv_apply {
    if ($_ -isnot [string]) { return Write-Host "$_" }
    $name = ($_ -split '=')[0]
    if ($name -cmatch '^_awsenv_(.*)') { $global:_awsenv[$Matches[1]] = [Uri]::UnescapeDataString(($_ -split '=')[1]) }
    elseif ($global:_awsenv.is_constrained -and $name -match '^\w+$') {
        # Set-Item would hand the value to module logging, which such machines often have on.
        Invoke-Expression "`$env:$name = if (`$name -ne `$_) { [Uri]::UnescapeDataString((`$_ -split '=')[1]) } else { `$null }"
    }
    elseif ($name -ne $_) { [Environment]::SetEnvironmentVariable($name, [Uri]::UnescapeDataString(($_ -split '=')[1])) }
    elseif ($name) { [Environment]::SetEnvironmentVariable($name, [NullString]::Value) }
}

# Has the program decide, and applies its answer.
function global:_awsenv_ask([string[]]$words, [switch]$byItself) {
    $ErrorActionPreference, $words, $memory = 'Continue', (@('--shell', 'powershell', $PID) + $words), $global:_awsenv.memory
    $status = Get-Variable LASTEXITCODE -Scope Global -ValueOnly -ErrorAction Ignore
    if ($memory -and -not $env:AWSENV_UNDO) { $env:AWSENV_UNDO = $memory }
    try {
        # While a prompt is drawn, PowerShell drops what a program writes to stderr.
        if ($byItself) { _awsenv_call $words 2>&1 | _awsenv_apply } else { _awsenv_call $words | _awsenv_apply }
    } finally {
        if ($env:AWSENV_UNDO -ceq $memory) { $env:AWSENV_UNDO = $null }
        if ($byItself) { $global:LASTEXITCODE = $status }
    }
    _awsenv_set_segment
}

function global:_awsenv_settle([string]$moment) {
    $global:_awsenv.due = ''
    if ($moment -and $env:AWSENV_LAUNCHED) { _awsenv_ask ('settle', $moment) -byItself }
    if ($moment -eq 'launch' -and $global:_awsenv.is_constrained) {
        Write-Host "awsenv: this shell is in $env:AWSENV_SEGMENT. In Constrained Language Mode its prompt does not say so, and it renews only when you type awsenv_renew"
    }
}

function global:_awsenv_renew_if_due {
    $now, $own = (_awsenv_now), $global:_awsenv
    if (-not $env:AWSENV_RENEW_AT -or $now -lt [long]$env:AWSENV_RENEW_AT -or (_awsenv_is_overridden)) { return }
    if ($now -lt $own.retry_at -and (-not $own.wait_file -or (_awsenv_exists $own.wait_file))) { return }
    $own.failures, $own.wait_file = (1 + $own.failures), ''
    $own.retry_at = $now + 60 * $own.failures
    _awsenv_ask ('renew', $own.failures) -byItself
}

# Only an error of its own makes $? false after a function, which `awsenv switch prod && ...` relies on.
function global:_awsenv_failure { [Management.Automation.ErrorRecord]::new([Exception]::new('awsenv failed'), 'awsenv', 0, $null) }

function global:awsenv_renew {
    [CmdletBinding()] param()
    _awsenv_ask ('renew', 'ask')
    $ErrorActionPreference = 'SilentlyContinue'
    if ($global:LASTEXITCODE -ne 0) { $PSCmdlet.WriteError((_awsenv_failure)) }
}

# Applies `switch` and `renew` to this shell. Status 3 says that the word is a label.
function global:_awsenv_run {
    [CmdletBinding()] param([Parameter(ValueFromRemainingArguments = $true)][string[]]$_awsenv_words)
    $moment = if (Get-PSCallStack | Where-Object ScriptName -Like '*profile.ps1') { $global:_awsenv.due } else { '' }
    _awsenv_ask (@('line', $moment) + $_awsenv_words)
    if ($global:LASTEXITCODE -eq 3) { & (_awsenv_program) @_awsenv_words }
    $ErrorActionPreference = 'SilentlyContinue'
    if ($global:LASTEXITCODE -ne 0) { $PSCmdlet.WriteError((_awsenv_failure)) }
}

# The bare segment, for a prompt of your own. $env:AWSENV_SEGMENT holds the same.
function global:awsenv_prompt { _awsenv_set_segment; "$env:AWSENV_SEGMENT" }

function global:awsenv_hook {
    _awsenv_renew_if_due
    $config, $stamp = $global:_awsenv['config'], $global:_awsenv['stamp']
    if ($config -and [IO.File]::GetLastWriteTimeUtc($config) -gt [IO.File]::GetLastWriteTimeUtc($stamp)) { _awsenv_ask 'edited' -byItself }
    _awsenv_set_segment
}

# The user's prompt with the segment in front, after any blank lines. Where it names the account, only the state.
function global:_awsenv_decorate([string]$prompt) {
    $text = $env:AWSENV_SEGMENT
    if (-not $text -or $env:AWSENV_PROMPT -eq 'off' -or "$function:prompt" -match 'AWSENV_SEGMENT|awsenv_prompt') { return $prompt }
    if ("$function:prompt" -match 'SHELLSTACK|AWS_KEY_NAME|AWSENV_LABEL' -or $prompt.Contains($env:SHELLSTACK)) {
        $text = $global:_awsenv.state.Trim()
    }
    if (-not $text) { return $prompt }
    if ($env:AWSENV_COLOR -match '^[0-7]$' -and -not $env:NO_COLOR -and $Host.UI.SupportsVirtualTerminal) {
        $text = "$([char]27)[3${env:AWSENV_COLOR}m$text$([char]27)[0m"
    }
    $prompt.Insert([regex]::Match($prompt, '^((\x1b\[[\d;]*[a-zA-Z]|[ \r])*\n)*').Length, "$text ")
}

function global:_awsenv_draw {
    $_awsenv_succeeded = $?
    _awsenv_settle $global:_awsenv.due
    awsenv_hook
    # The user's prompt must still see in $? whether the last command failed.
    if (-not $_awsenv_succeeded) { Write-Error 'failed' -ErrorAction Ignore }
    $_awsenv_drawn = & $function:prompt
    _awsenv_decorate "$($_awsenv_drawn | Select-Object -First 1)"
}

_awsenv_set_segment

if ($global:_awsenv.is_constrained) {
    # No hook will come before the first prompt. A launch settles by itself, after the whole profile.
    if (-not $env:AWSENV_START -or $env:AWSENV_HOOK -eq 'off') { _awsenv_settle $global:_awsenv.due }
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
        if ($name -eq 'prompt' -and $env:SHELLSTACK -and $function:prompt) {
            $lookup.CommandScriptBlock = $function:_awsenv_draw
        } elseif ($name -in 'awsenv', 'awsenv.cmd' -and -not (Test-Path function:awsenv)) {
            $statement = "$(Get-PSCallStack | Select-Object -Skip 1 -First 1 | ForEach-Object { $_.Position.Text })"
            $words = ($statement -split '(?<![\w$-])awsenv(?:\.cmd)?["'']?\s+', 2)[-1]
            if ($words -cmatch '^(--?\w\S*\s+([^-\s]\S*\s+)?)*["'']?(switch|renew)(["''\s)]|$)') {
                $lookup.CommandScriptBlock = $function:_awsenv_run
            } elseif (-not (Test-Path alias:awsenv)) {
                $lookup.Command = _awsenv_for_typed_line
                $lookup.StopSearch = [bool]$lookup.Command
            }
        }
        if ($lookup.CommandOrigin -eq 'Runspace' -and $name -ne 'prompt' -and -not $global:_awsenv.due) { _awsenv_renew_if_due }
        # The command that is being looked up must still see in $? whether the one before it failed.
        if (-not $succeeded) { Write-Error 'failed' -ErrorAction Ignore }
    }
    $commands.PreCommandLookupAction = [Delegate]::Combine($others, $global:_awsenv.lookup)
}

Register-ArgumentCompleter -Native -CommandName awsenv, awsenv.cmd -ScriptBlock {
    param($current, $command, $cursor)
    $before = @($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor })
    $words = foreach ($element in $before | Select-Object -Skip 1) {
        if ($element -is [Management.Automation.Language.StringConstantExpressionAst]) { $element.Value } else { $element.Extent.Text }
    }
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
