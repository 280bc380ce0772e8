function Sync-Device {
    <#
    .SYNOPSIS
    Reports, does what the reply asks and reports again, until a reply asks for nothing new.
    #>
    param([hashtable] $Agent)

    $wants = @{}
    $supplied = @{}
    $steps = 0
    foreach ($round in 1..50) {
        $sent = Send-Report $Agent $wants
        $reply = $sent.Reply
        foreach ($name in $wants.Keys) { $supplied[$name] = $true }
        # Asking twice for what could not be read brings no second try.
        $wants = @{}
        foreach ($name in 'measurements', 'hardwareHash') {
            if ($reply.wants.$name -and -not $supplied[$name]) { $wants[$name] = $reply.wants.$name }
        }
        # What a detection finds while a fix is at work would be out of date when it arrives.
        if ($Agent.Checking -and $reply.step.step -eq 'run-check') { Stop-Detection $Agent }
        $stepped = $reply.step -and $reply.step.id -cne $sent.ResultId -and (Invoke-JournaledStep $Agent $reply.step)
        if ($stepped) { $steps++ }
        elseif ($wants.Count -eq 0 -and -not $sent.OwesPassword) { break }
    }
    @{ Hold = $reply.hold; Steps = $steps }
}
