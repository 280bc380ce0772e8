function Unregister-Agent {
    <#
    .SYNOPSIS
    Withdraws the version that detection rules test, removes the scheduled task, and waits for its run to end.
    #>
    param()

    $layout = Get-Layout
    # The key itself stays, since checks keep notes under it that must outlast an upgrade.
    foreach ($name in (Get-RegistryValue $layout.Key).Keys) { Remove-ItemProperty -LiteralPath $layout.Key -Name $name }
    if (-not (Get-ScheduledTask -TaskName $layout.Task -ErrorAction SilentlyContinue)) { return }
    # Disabled first, or the queued run would start as soon as this one stops.
    $null = Disable-ScheduledTask -TaskName $layout.Task -ErrorAction Stop
    Stop-ScheduledTask -TaskName $layout.Task -ErrorAction Stop
    Unregister-ScheduledTask -TaskName $layout.Task -Confirm:$false -ErrorAction Stop
    if (-not (Confirm-DataFolder)) { return }
    foreach ($attempt in 1..30) {
        $lock = Open-Lock
        if ($lock) { return $lock.Dispose() }
        Start-Sleep -Seconds 1
    }
    throw 'The agent is still running outside its scheduled task. Stop it, then run this script again.'
}
