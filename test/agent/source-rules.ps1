# Prints one line for each thing in a folder's scripts that Windows PowerShell 5.1 lacks, or that breaks the module's rules.
using namespace System.Management.Automation.Language
param([string] $Folder, [string] $References)

. $PSScriptRoot/framework-members.ps1 $References

$newSyntax = 'TernaryExpressionAst', 'PipelineChainAst'
$newOperators = 'QuestionQuestion', 'QuestionQuestionEquals', 'QuestionDot', 'QuestionLBracket'
$newVariables = 'IsWindows', 'IsLinux', 'IsMacOS', 'IsCoreCLR', 'PSStyle'
$newAccelerators = 'ushort', 'uint', 'ulong', 'short', 'semver'
# Outside commands, with the parameters that they have in 5.1. Whatever is not listed has to be looked up first.
$commands = @{
    'Add-Type' = 'AssemblyName'; 'Import-Module' = ''; 'ConvertTo-Json' = 'InputObject Depth Compress'
    'Write-Host' = ''; 'Write-Verbose' = ''; 'Get-Date' = ''; 'Get-Random' = 'Minimum Maximum'; 'Start-Sleep' = 'Seconds'
    'ForEach-Object' = ''; 'Where-Object' = ''; 'Select-Object' = 'First Last'; 'Sort-Object' = 'Property Descending'
    'Set-StrictMode' = 'Version'; 'Copy-Item' = 'LiteralPath Destination Recurse'; 'Test-Path' = 'LiteralPath'
    'Get-Item' = 'LiteralPath'; 'New-Item' = 'Path Force'; 'Remove-Item' = 'LiteralPath Recurse'
    'Remove-ItemProperty' = 'LiteralPath Name'
    'New-ItemProperty' = 'LiteralPath Name PropertyType Value Force'; 'Get-Acl' = 'LiteralPath'; 'Set-Acl' = 'LiteralPath AclObject'
    'Get-CimInstance' = 'Namespace ClassName Filter'; 'Invoke-CimMethod' = 'InputObject MethodName Arguments'
    'Remove-CimInstance' = 'InputObject'; 'Get-WinEvent' = 'FilterHashtable MaxEvents'
    'Confirm-SecureBootUEFI' = ''; 'Initialize-Tpm' = ''; 'Delete-DeliveryOptimizationCache' = 'Force'; 'Invoke-WsusServerCleanup' = ''
    'Get-Service' = 'Name'; 'Start-Service' = 'Name'; 'Stop-Service' = 'Name Force'
    'New-ScheduledTaskAction' = 'Execute Argument'; 'New-ScheduledTaskTrigger' = 'AtStartup'; 'New-ScheduledTaskSettingsSet' = ''
    'New-ScheduledTaskPrincipal' = 'UserId LogonType RunLevel'; 'Register-ScheduledTask' = 'Force'
    'Get-DiskImage' = 'ImagePath'; 'Dismount-DiskImage' = 'ImagePath'
    'Get-ScheduledTask' = 'TaskName'; 'Start-ScheduledTask' = 'TaskName'; 'Stop-ScheduledTask' = 'TaskName'
    'Disable-ScheduledTask' = 'TaskName'; 'Unregister-ScheduledTask' = 'TaskName Confirm'
}
$files = [IO.Directory]::GetFiles($Folder, '*.ps*1', 'AllDirectories')
$own = $files.ForEach({ [IO.Path]::GetFileNameWithoutExtension($_) })

function Test-Node([Ast] $Node) {
    if ($Node.GetType().Name -in $newSyntax) { "5.1 lacks $($Node.GetType().Name)" }
    if ($Node -is [ScriptBlockAst] -and $Node.CleanBlock) { '5.1 lacks clean blocks' }
    if ($Node -is [PipelineAst] -and $Node.Background) { '5.1 lacks the background operator' }
    if ($Node -is [VariableExpressionAst] -and $Node.VariablePath.UserPath -in $newVariables) { "5.1 lacks $Node" }
    Test-FrameworkUse $Node
    if ($Node -is [AttributeAst] -and $Node.TypeName.Name -in 'CmdletBinding', 'Parameter') { 'application control refuses advanced scripts' }
    if ($Node -is [TypeExpressionAst] -or $Node -is [TypeConstraintAst]) {
        if ($Node.TypeName.FullName -in $newAccelerators) { "5.1 lacks $Node" }
    }
    if ($Node -is [InvokeMemberExpressionAst] -and "$($Node.Member)" -eq 'Split' -and $Node.Arguments[0].Value.Length -gt 1) {
        '5.1 splits at each character of a string'
    }
    if ($Node -is [ParameterAst] -and -not $Node.Attributes.Where({ $_ -is [TypeConstraintAst] })) { "$Node has no type" }
    $name = if ($Node -is [CommandAst]) { $Node.GetCommandName() }
    if (-not $name -or $name -in $own) { return }
    if (-not $commands.ContainsKey($name)) { return "$name is not a known command" }
    foreach ($parameter in $Node.CommandElements.Where({ $_ -is [CommandParameterAst] }).ParameterName) {
        if ($parameter -notin -split "ErrorAction $($commands[$name])") { "$name -$parameter is not a known parameter" }
    }
}

function Test-File([string] $Path) {
    $tokens = $errors = $null
    $tree = [Parser]::ParseFile($Path, [ref] $tokens, [ref] $errors)
    $errors.Message.Where({ $_ })
    if ([Text.Encoding]::Latin1.GetString([IO.File]::ReadAllBytes($Path)) -cmatch '[^\x00-\x7f]') { 'is not ASCII' }
    if ([IO.File]::ReadAllText($Path) -cmatch '(?<!\r)\n') { 'has a line that does not end in CRLF' }
    foreach ($token in $tokens) {
        if ("$($token.Kind)" -in $newOperators) { "5.1 lacks $($token.Text)" }
        if ($token.Kind -eq 'Number' -and $token.Text -match '^0b|[usyn]l?$') { "5.1 lacks $($token.Text)" }
        if ($token.Kind -eq 'StringExpandable' -and $token.Text -cmatch '`(e|u\{)') { "5.1 lacks $($Matches[0])" }
        if ($token.Kind -eq 'Pipe' -and $previous.Kind -eq 'NewLine') { '5.1 lacks a pipe at the start of a line' }
        $previous = $token
    }
    foreach ($node in $tree.FindAll({ $true }, $true)) { Test-Node $node }
    if ($Path -notmatch '/(Public|Private)/') { return }
    $functions = @($tree.FindAll({ $args[0] -is [FunctionDefinitionAst] }, $true))
    $alone = $functions.Count -eq 1 -and $tree.EndBlock.Statements.Count -eq 1
    if (-not $alone -or $functions[0].Name -cne [IO.Path]::GetFileNameWithoutExtension($Path)) { 'must hold one function, of its own name' }
    elseif (-not $functions[0].GetHelpContent().Synopsis) { 'has no help' }
}

foreach ($file in $files) {
    foreach ($problem in Test-File $file) { "$([IO.Path]::GetFileName($file)): $problem" }
}
