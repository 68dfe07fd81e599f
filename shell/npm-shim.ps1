# On Windows, the snippet leads `awsenv` here in place of npm's two shims. awsenv.cmd would take a | or & in a word for
# its own. awsenv.ps1 is a script, and PowerShell gives a script no `--`, and `a,b` as an array. This script puts both
# back by the line as it was typed. A function could not do so, since it cannot fail for && and ||.

using namespace System.Management.Automation.Language

Set-StrictMode -Off
$_awsenv_line = $MyInvocation.Statement
if (-not $_awsenv_line) {
    # Before PowerShell 7.4, only a private property has the whole statement.
    $_awsenv_property = $MyInvocation.GetType().GetProperty('ScriptPosition', [Reflection.BindingFlags]'Instance, NonPublic')
    $_awsenv_line = $_awsenv_property.GetValue($MyInvocation).Text
}
$_awsenv_call = [Parser]::ParseInput($_awsenv_line, [ref]$null, [ref]$null).Find({ $args[0] -is [CommandAst] }, $false)
$_awsenv_values = [Collections.Queue]::new($args)

# A number keeps its spelling in psobject, as an account id with a leading zero must.
function _awsenv_next { foreach ($_awsenv_one in $_awsenv_values.Dequeue()) { if ($null -ne $_awsenv_one) { $_awsenv_one.psobject.ToString() } } }

# Every name here has a prefix, so that it hides no variable that the caller has splatted.
$_awsenv_words = @(
    foreach ($_awsenv_word in $_awsenv_call.CommandElements | Select-Object -Skip 1) {
        if ($_awsenv_word -is [CommandParameterAst] -and $_awsenv_word.Extent.Text -eq '--') { '--' }
        elseif (-not $_awsenv_values.Count) { continue }
        elseif ($_awsenv_word -is [ArrayLiteralAst]) {
            $_awsenv_items = $_awsenv_values.Dequeue()
            # In an array, only the typed text has a number's spelling.
            @(for ($_awsenv_at = 0; $_awsenv_at -lt $_awsenv_items.Count; $_awsenv_at++) {
                $_awsenv_typed = $_awsenv_word.Elements[$_awsenv_at]
                if ($_awsenv_typed.Value -is [ValueType]) { $_awsenv_typed.Extent.Text } else { $_awsenv_items[$_awsenv_at] }
            }) -join ','
        }
        elseif ($_awsenv_word.Argument) { "$(_awsenv_next)$((_awsenv_next) -join ',')" }
        elseif (-not $_awsenv_word.Splatted) { _awsenv_next }
        else {
            $_awsenv_name = $_awsenv_word.VariablePath.UserPath
            $_awsenv_splat = if ($_awsenv_name -eq 'args') { Get-Variable args -Scope 1 } else { Get-Item "variable:$_awsenv_name" -ErrorAction Ignore }
            foreach ($_awsenv_item in $_awsenv_splat.Value) { if ($_awsenv_values.Count) { _awsenv_next } }
        }
    }
    while ($_awsenv_values.Count) { _awsenv_next }
)

$_awsenv_node = Join-Path $PSScriptRoot '../../../node.exe'
if (-not (Test-Path -LiteralPath $_awsenv_node)) { $_awsenv_node = 'node' }
$_awsenv_script = Join-Path $PSScriptRoot '../dist/awsenv.cjs'
if ($MyInvocation.ExpectingInput) { $input | & $_awsenv_node $_awsenv_script @_awsenv_words } else { & $_awsenv_node $_awsenv_script @_awsenv_words }
exit $LASTEXITCODE
