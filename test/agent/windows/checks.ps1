# More of Windows, for the ready-made checks. It is loaded on top of edge.ps1, and checks.ts gives the answers.
function global:Send-CheckCall([string] $Name, [Collections.IDictionary] $Bound) {
    $plain = @{}
    foreach ($key in $Bound.Keys) { $plain[$key] = if ($Bound[$key] -is [switch]) { [bool] $Bound[$key] } else { , $Bound[$key] } }
    (Send-Call 'Program' @{ Name = $Name; Arguments = @($plain) }).lines
}

$commands = @{
    'Get-ItemProperty'               = '[string] $LiteralPath'
    'Get-WindowsOptionalFeature'     = '[Parameter(Mandatory)] [switch] $Online'
    'Disable-WindowsOptionalFeature' = '[Parameter(Mandatory)] [switch] $Online, [string[]] $FeatureName, [switch] $NoRestart'
    'Get-SmbServerConfiguration'     = ''
    'Set-SmbServerConfiguration'     = '[bool] $AuditSmb1Access, [switch] $Force'
    'Get-SmbSession'                 = ''
    'Get-SmbConnection'              = ''
    'Start-Process'                  = '[string] $FilePath, [string] $ArgumentList, [switch] $Wait, [switch] $PassThru'
    'Install-ProvisioningPackage'    = '[string] $PackagePath, [switch] $QuietInstall, [switch] $ForceInstall'
}
foreach ($name in $commands.Keys) {
    Invoke-Expression "function global:$name { [CmdletBinding()] param($($commands[$name])) Send-CheckCall '$name' `$PSBoundParameters }"
}
function global:Get-WinEvent([hashtable] $FilterHashtable, [string] $LogName, [string] $ListLog, [long] $MaxEvents, [switch] $Oldest) {
    foreach ($item in Send-CheckCall 'Get-WinEvent' $PSBoundParameters) {
        if ($item.TimeCreated) { $item.TimeCreated = $item.TimeCreated.ToLocalTime() }
        $item
    }
}
function global:Get-ChildItem([string] $LiteralPath) {
    Send-CheckCall 'Get-ChildItem' $PSBoundParameters | Add-Member ScriptMethod GetValue { $this.Values.($args[0]) } -PassThru
}

class FakeSqlCommand {
    [string] $Address
    [string] $CommandText
    [int] $CommandTimeout
    [object] ExecuteScalar() {
        $call = if ($this.CommandText -like 'SELECT *') { 'Get-SqlValue' } else { 'Invoke-Sql' }
        return (Send-CheckCall $call @{ Address = $this.Address; Text = $this.CommandText }) ?? [DBNull]::Value
    }
}
class FakeSqlConnection {
    [string] $Address
    [bool] $IsOpen
    FakeSqlConnection([string] $Address) { $this.Address = $Address }
    Open() { $this.IsOpen = $true }
    Dispose() { $this.IsOpen = $false }
    [object] CreateCommand() { return [FakeSqlCommand] @{ Address = $this.IsOpen ? $this.Address : 'closed' } }
}
class FakeMutex {
    static [bool] TryOpenExisting([string] $Name, [ref] $Result) {
        if (-not (Send-CheckCall 'Test-Mutex' @{ Name = $Name })) { return $false }
        $Result.Value = [FakeMutex]::new()
        return $true
    }
    [bool] WaitOne([TimeSpan] $Limit) {
        $outcome = Send-CheckCall 'Get-Mutex' @{ Seconds = $Limit.TotalSeconds }
        if ($outcome -eq 'abandoned') { throw [Threading.AbandonedMutexException]::new() }
        return $outcome -eq 'taken'
    }
    ReleaseMutex() { Send-CheckCall 'Release-Mutex' @{} }
    Dispose() { }
}
# A fake program holds its version as its text.
class FakeVersionInfo {
    static [object] GetVersionInfo([string] $Path) { return @{ ProductVersion = [IO.File]::ReadAllText($Path) } }
}
$accelerators = [psobject].Assembly.GetType('System.Management.Automation.TypeAccelerators')
$accelerators::Add('Data.SqlClient.SqlConnection', [FakeSqlConnection])
$accelerators::Add('Threading.Mutex', [FakeMutex])
$accelerators::Add('Diagnostics.FileVersionInfo', [FakeVersionInfo])
