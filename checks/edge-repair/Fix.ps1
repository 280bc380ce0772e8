<#
.SYNOPSIS
Waits up to five minutes for Windows Installer, and then has it install the registered Edge again. It never restarts.
#>
$ErrorActionPreference = 'Stop'
trap {
    "The fix stopped: $_" -replace '\s+', ' '
    exit 1
}
. "$PSScriptRoot\Get-EdgeState.ps1"

$edge = Get-EdgeState
if (-not $edge.IsOlder) {
    'There is nothing to repair.'
    exit 0
}

# Windows Installer holds this mutex while it installs, so it has to be released again before msiexec starts.
$busy = 'Windows Installer is busy with another installation. Run the fix again later.'
$mutex = $null
if ([Threading.Mutex]::TryOpenExisting('Global\_MSIExecute', [ref] $mutex)) {
    try { $isFree = $mutex.WaitOne([TimeSpan]::FromMinutes(5)) } catch [Threading.AbandonedMutexException] { $isFree = $true }
    if ($isFree) { $mutex.ReleaseMutex() }
    $mutex.Dispose()
    if (-not $isFree) { throw $busy }
}

# Without the Restart Manager, the repair cannot close a browser that someone is using.
$arguments = "/i $($edge.ProductCode) /qn /norestart REINSTALL=ALL REINSTALLMODE=a MSIRESTARTMANAGERCONTROL=Disable"
$msiexec = [IO.Path]::Combine($env:SystemRoot, 'System32', 'msiexec.exe')
$code = (Start-Process -FilePath $msiexec -ArgumentList $arguments -Wait -PassThru).ExitCode
switch ($code) {
    0 { "Repaired Edge $($edge.Registered)." }
    3010 { "The repair of Edge $($edge.Registered) ends at the next restart." }
    1618 { throw $busy }
    { $_ -in 1612, 1706 } { throw "Windows Installer no longer has the package of Edge $($edge.Registered). Deploy a newer Edge." }
    default { throw "msiexec ended with code $code." }
}
exit 0
