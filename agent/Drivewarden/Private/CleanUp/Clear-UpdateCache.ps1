function Clear-UpdateCache {
    <#
    .SYNOPSIS
    Empties Windows Update's downloads with its services stopped, unless a pending restart still needs them.
    #>
    param([scriptblock] $Sweep)

    $windows = 'HKLM:\SOFTWARE\Microsoft\Windows\CurrentVersion'
    foreach ($key in 'WindowsUpdate\Auto Update\RebootRequired', 'Component Based Servicing\RebootPending') {
        if (Test-Path -LiteralPath "$windows\$key") {
            return @{ freedBytes = 0; message = 'The update cache was left alone, because a restart is pending.' }
        }
    }
    $running = ('wuauserv', 'bits').Where({ (Get-Service -Name $_).Status -eq 'Running' })
    try {
        foreach ($name in $running) { Stop-Service -Name $name -Force }
        & $Sweep
    } finally {
        foreach ($name in $running) { Start-Service -Name $name }
    }
}
