function Send-Report {
    <#
    .SYNOPSIS
    Sends one fresh report, with the buffered samples and the last step's result. If that fails, it buffers a sample.
    .OUTPUTS
    The Reply, the ResultId that it acknowledges, and OwesPassword if the server wants one that was withheld.
    #>
    param([hashtable] $Agent, [hashtable] $Wants)

    $state = $Agent.State
    $result = Get-UnsentResult $Agent
    $withheld = [Collections.Generic.List[string]]::new()
    $report = New-Report $Wants {
        param([string] $KeyId)
        if ($KeyId -in $state.escrowed) { $withheld.Add($KeyId) }
        $KeyId -notin $state.escrowed
    }
    if ($result) { $report.stepResult = $result }
    if ($Agent.Scanned) { $report.scans = @($Agent.Scanned.Result) }
    if ($Agent.Checked) { $report.checks = @(foreach ($checked in $Agent.Checked) { $checked }) }
    $report.device.installId = $state.installId
    $samples = @(if ($Agent.Lock) { Read-Sample })
    foreach ($volume in $report.volumes) {
        $own = @(foreach ($sample in $samples) {
                if ($sample.id -eq $volume.id) { @{ at = $sample.at; free = $sample.free } }
            })
        if ($own.Count -gt 0) { $volume.samples = $own }
    }

    try {
        $reply = Invoke-Api $Agent 'reports' $report
        if ($reply.escrowed -isnot [array]) { throw "$($Agent.Url) did not acknowledge the report. Check the address." }
    } catch {
        # A report that is too large would be so for ever, so every second sample goes.
        if ($Agent.Lock) { Save-Sample $samples $report -Thin:($_.Exception.Data['status'] -eq 413) }
        throw
    }

    if ($samples.Count -gt 0) { [IO.File]::Delete([IO.Path]::Combine((Get-Layout).Data, 'samples.txt')) }
    $state.escrowed = @(foreach ($id in $reply.escrowed) { Format-KeyId $id })
    $state.reportedAt = Get-UnixTime
    $state.notBefore = 0
    $state.unsent = $null
    $Agent.Checked = $null
    $Agent.ChecksDue = $reply.wants.checks
    Complete-Scan $Agent $reply
    Save-State $Agent
    foreach ($part in $reply.rejected) { Write-AgentLog "The server refused $($part.path): $($part.message)" }
    $owed = @(foreach ($id in $withheld) { if ($id -notin $state.escrowed) { $id } })
    @{ Reply = $reply; ResultId = $result.id; OwesPassword = $owed.Count -gt 0 }
}
