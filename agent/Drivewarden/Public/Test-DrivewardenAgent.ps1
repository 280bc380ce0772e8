function Test-DrivewardenAgent {
    <#
    .SYNOPSIS
    Runs the self-test, prints its table, and returns 0, or 1 if a check failed. The table holds no secret.
    .PARAMETER Package
    The folder whose drivewarden.json names the server, for a device where the agent is not installed.
    .PARAMETER Encrypt
    Also tries the BitLocker steps on a scratch virtual disk.
    .PARAMETER Check
    Tries this site check instead, and with Fix its fix too. Returns 0 if it passes, 1 if it fails, and 2 otherwise.
    #>
    param([string] $Package, [switch] $Encrypt, [string] $Check, [switch] $Fix)

    Import-WholeAgent
    if ($Check) {
        return Test-Check $Package $Check -Fix:$Fix
    }
    $rows = [Collections.ArrayList]::new()
    Write-Host "Drivewarden $((Get-Layout).Version) self-test, PowerShell $($PSVersionTable.PSVersion)"
    $device = Test-Reading $rows
    $null = Invoke-Check $rows 'Reach the server' { Test-Server $Package }
    if ($Encrypt) { Test-ScratchDisk $rows $device }
    $counts = foreach ($result in 'PASS', 'FAIL', 'SKIP') { @($rows -eq $result).Count }
    Write-Host ('{0} passed, {1} failed, {2} skipped.' -f $counts)
    [int] ('FAIL' -in $rows)
}
