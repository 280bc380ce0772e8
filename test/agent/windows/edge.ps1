# Stands where Windows would, under the unchanged agent. Each command below passes its call to the test over standard
# output and waits for the answer, so the state lives in the test and outlasts this process.
using namespace Microsoft.PowerShell.Commands
using namespace System.Management.Automation

[Console]::SetError([Console]::Out)
[Console]::InputEncoding = [Console]::OutputEncoding = [Text.UTF8Encoding]::new($false)
$PSStyle.OutputRendering = 'PlainText'
# A culture with decimal commas, and full stops in its times.
[cultureinfo]::CurrentCulture = 'fi-FI'

# Values cross in .NET method calls alone, so that a trace of command arguments shows only what the agent passed.
class Edge {
    static [object] Ask([hashtable] $Message) {
        $context = [JsonObject+ConvertToJsonContext]::new(6, $true, $true)
        [Console]::Out.WriteLine('@@' + [JsonObject]::ConvertToJson($Message, [ref] $context))
        $line = [Console]::In.ReadLine()
        if ($null -eq $line) { [Environment]::Exit(0) }
        return [JsonObject]::ConvertFromJson($line, [ref] $null)
    }
}
class Clock {
    static [object] get_UtcNow() { return [System.DateTimeOffset]::new((Get-Date)) }
}

class ProtectedData {
    static [byte[]] Protect([byte[]] $Data, [object] $Entropy, [string] $Scope) { return [ProtectedData]::Call('Protect', $Data, $Scope) }
    static [byte[]] Unprotect([byte[]] $Data, [object] $Entropy, [string] $Scope) { return [ProtectedData]::Call('Unprotect', $Data, $Scope) }
    static [byte[]] Call([string] $Name, [byte[]] $Data, [string] $Scope) {
        $answer = [Edge]::Ask(@{ call = $Name; args = @{ Data = [Convert]::ToBase64String($Data); Scope = $Scope } })
        if ($answer.error -or $answer.kill) { throw [Security.Cryptography.CryptographicException]::new("$($answer.error)") }
        return [Convert]::FromBase64String($answer.value)
    }
}
class NTAccount {
    [string] $Name
    NTAccount([string] $Name) { $this.Name = $Name }
    [object] Translate([type] $To) { return Send-Call 'Translate' @{ Name = $this.Name; To = $To.Name } }
}
class DirectoryEntry {
    [string] $Path
    DirectoryEntry([object] $Path) { $this.Path = $Path }
    [object] Invoke([string] $Name) { return @(Send-Call 'Get-Adsi' @{ Path = $this.Path; Name = $Name }) }
    [object] InvokeGet([string] $Name) { return Send-Call 'Get-Adsi' @{ Path = $this.Path; Name = $Name } }
}
# Finds what Windows PowerShell 5.1 would write as other JSON than this PowerShell does.
class Json51 {
    static [string] Find([object] $Container, [string] $Path, [int] $Depth) {
        if ($Depth -lt 0) { return "$Path is cut off" }
        $keys = if ($Container -is [Collections.IDictionary]) { @($Container.psbase.Keys) } elseif ($Container.Count) { 0..($Container.Count - 1) } else { @() }
        foreach ($key in $keys) {
            $value = $Container[$key]
            $wrapped = $Container[$key] -is [psobject]
            if ($null -eq $value) { if ($wrapped) { return "$Path.$key would be {}" } }
            elseif ($value -is [Collections.IList] -and $wrapped) { return "$Path.$key would be {value, Count}" }
            elseif ($value -is [Collections.IList] -or $value -is [Collections.IDictionary]) {
                $found = [Json51]::Find($value, "$Path.$key", $Depth - 1)
                if ($found) { return $found }
            } elseif ($value -isnot [string] -and -not $value.GetType().IsPrimitive) { return "$Path.$key is a $($value.GetType().Name)" }
        }
        return ''
    }
}
class RegistryKey {
    [object[]] $Entries
    [string[]] GetValueNames() { return @($this.Entries.ForEach({ $_.name })) }
    [object] GetValue([string] $Name, [object] $Default, [Microsoft.Win32.RegistryValueOptions] $Options) {
        $entry = $this.Entries.Where({ $_.name -eq $Name })[0]
        if ($entry.kind -eq 'DWord') { return [int] $entry.value }
        return $entry.value
    }
}
class Acl {
    [string] $Sddl
    SetSecurityDescriptorSddlForm([string] $Sddl, [Security.AccessControl.AccessControlSections] $Sections) { $this.Sddl = $Sddl }
}
$accelerators = [psobject].Assembly.GetType('System.Management.Automation.TypeAccelerators')
$accelerators::Add('Security.Cryptography.ProtectedData', [ProtectedData])
$accelerators::Add('Security.Principal.NTAccount', [NTAccount])
$accelerators::Add('DirectoryServices.DirectoryEntry', [DirectoryEntry])
# The real type stays within reach under its full name.
$accelerators::Add('DateTimeOffset', [Clock])

function global:Send-Call([string] $Call, [Collections.IDictionary] $Bound) {
    $plain = @{}
    foreach ($key in $Bound.Keys) {
        $value = $Bound[$key]
        $plain[$key] = if ($value -is [switch]) { [bool] $value } elseif ($value -is [TimeSpan]) { $value.TotalSeconds } else { , $value }
    }
    $answer = [Edge]::Ask(@{ call = $Call; args = $plain })
    # No catch block sees an exit, so to the agent's files this is the end of the process.
    if ($answer.kill) { exit 137 }
    if ($answer.error -and $Bound['ErrorAction'] -ne 'SilentlyContinue') {
        throw [ErrorRecord]::new(($answer.type -as [type])::new($answer.error), $answer.id, 'NotSpecified', $null)
    }
    if ($null -ne $answer.value) { $answer.value }
}

# The parameters that each command really has, of those that the agent might use. Any other fails to bind.
$commands = @{
    'Get-CimInstance'                  = '[string] $Namespace = "root\cimv2", [Parameter(Mandatory)] [string] $ClassName, [string] $Filter'
    'Remove-CimInstance'               = '[Parameter(Mandatory)] $InputObject'
    'Get-WinEvent'                     = '[hashtable] $FilterHashtable, [long] $MaxEvents'
    'Confirm-SecureBootUEFI'           = ''
    'Initialize-Tpm'                   = ''
    'Start-Sleep'                      = '[int] $Seconds'
    'Test-Path'                        = '[string] $LiteralPath'
    'New-Item'                         = '[string] $Path, [switch] $Force'
    'Remove-Item'                      = '[string] $LiteralPath, [switch] $Recurse'
    'Remove-ItemProperty'              = '[string] $LiteralPath, [string] $Name'
    'New-ItemProperty'                 = '[string] $LiteralPath, [string] $Name, [string] $PropertyType, $Value, [switch] $Force'
    'Set-Acl'                          = '[string] $LiteralPath, $AclObject'
    'Get-Service'                      = '[string] $Name'
    'Start-Service'                    = '[string] $Name'
    'Stop-Service'                     = '[string] $Name, [switch] $Force'
    'Delete-DeliveryOptimizationCache' = '[switch] $Force'
    'Invoke-WsusServerCleanup'         = '[switch] $CleanupObsoleteComputers, [switch] $CleanupObsoleteUpdates, [switch] $CompressUpdates,
        [switch] $CleanupUnneededContentFiles, [switch] $DeclineExpiredUpdates, [switch] $DeclineSupersededUpdates'
    'New-ScheduledTaskAction'          = '[string] $Execute, [string] $Argument'
    'New-ScheduledTaskTrigger'         = '[switch] $Once, [switch] $AtStartup, [datetime] $At, [TimeSpan] $RepetitionInterval, [TimeSpan] $RandomDelay'
    'New-ScheduledTaskPrincipal'       = '[string] $UserId, [string] $LogonType, [string] $RunLevel'
    'New-ScheduledTaskSettingsSet'     = '[string] $MultipleInstances, [TimeSpan] $ExecutionTimeLimit, [switch] $StartWhenAvailable,
        [switch] $AllowStartIfOnBatteries, [switch] $DontStopIfGoingOnBatteries'
    'Register-ScheduledTask'           = '[string] $TaskName, $Action, $Trigger, $Principal, $Settings, [switch] $Force'
    'Unregister-ScheduledTask'         = '[string] $TaskName, [switch] $Confirm'
    'Get-DiskImage'                    = '[string] $ImagePath'
    'Dismount-DiskImage'               = '[string] $ImagePath'
    'Get-ScheduledTask'                = '[string] $TaskName, [string] $TaskPath'
    'Start-ScheduledTask'              = '[string] $TaskName, [string] $TaskPath'
    'Stop-ScheduledTask'               = '[string] $TaskName'
    'Disable-ScheduledTask'            = '[string] $TaskName'
}
foreach ($name in $commands.Keys) {
    Invoke-Expression "function global:$name { [CmdletBinding()] param($($commands[$name])) Send-Call '$name' `$PSBoundParameters }"
}
function global:ConvertTo-Json([object] $InputObject, [int] $Depth = 2, [switch] $Compress) {
    $difference = [Json51]::Find($InputObject, 'body', $Depth)
    if ($difference) { Send-Call 'Json51' @{ Difference = $difference } }
    Microsoft.PowerShell.Utility\ConvertTo-Json -InputObject $InputObject -Depth $Depth -Compress:$Compress
}
function global:Get-Date { (Send-Call 'Get-Date' @{}).ToLocalTime() }
function global:Get-Item([string] $LiteralPath) { [RegistryKey] @{ Entries = @(Send-Call 'Get-Item' $PSBoundParameters) } }
function global:Get-Acl([string] $LiteralPath) { [Acl] @{ Sddl = Send-Call 'Get-Acl' $PSBoundParameters } }
function global:Invoke-CimMethod([object] $InputObject, [string] $MethodName, [hashtable] $Arguments = @{}) {
    $types = @{}
    foreach ($key in $Arguments.Keys) { $types[$key] = $Arguments[$key].GetType().Name }
    Send-Call 'Invoke-CimMethod' @{ Key = $InputObject.Key; MethodName = $MethodName; Arguments = $Arguments; Types = $types }
}
function global:Invoke-Program([string] $Name, [string[]] $Arguments) {
    $answer = Send-Call 'Program' $PSBoundParameters
    $global:LASTEXITCODE = [int] $answer.code
    $answer.lines
}

$message = @{ done = $true }
while ($true) {
    $run = [Edge]::Ask($message)
    foreach ($variable in $run.env.PSObject.Properties) { [Environment]::SetEnvironmentVariable($variable.Name, $variable.Value) }
    # An alias is found before the file of the same path.
    foreach ($program in $run.programs) {
        $name = [IO.Path]::GetFileName($program)
        Set-Item -Path "function:global:Fake-$name" -Value "Invoke-Program $name `$args"
        Set-Alias -Name $program -Value "Fake-$name" -Scope Global
    }
    $global:LASTEXITCODE = 0
    try {
        & ([scriptblock]::Create($run.script)) | Out-String -Stream -Width 1000 | Write-Host
        $message = @{ done = $true; code = $LASTEXITCODE }
    } catch {
        Write-Host "$_`n$($_.ScriptStackTrace)"
        $message = @{ done = $true; code = -1 }
    }
}
