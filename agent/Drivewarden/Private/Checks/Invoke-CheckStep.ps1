function Invoke-CheckStep {
    <#
    .SYNOPSIS
    Detects and, if the check fails and the step has `fixSeconds`, fixes and detects again. Returns the last `check`.
    #>
    param([hashtable] $Step)

    $check = Open-Check $Step
    $result = @{ name = $Step.name; hash = $check.hash; outcome = 'refused' }
    if (-not $check.Folder) {
        $why = if ($check.hash) { "The check's files on the device are not those that the server named" } else { 'The check is not installed' }
        return @{ outcome = 'failed'; message = "$why, so nothing was run."; check = $result }
    }
    $detected = Wait-CheckScript (Start-CheckScript $check.Folder 'Detect.ps1' $Step.seconds)
    $remark = if ($Step.fixSeconds) { 'Fix.ps1 was not run.' }
    if ($Step.fixSeconds -and $detected.outcome -eq 'failed') {
        $fixed = Wait-CheckScript (Start-CheckScript $check.Folder 'Fix.ps1' $Step.fixSeconds)
        $verb = if ($fixed.outcome -eq 'failed' -or $fixed.Errors) { 'reported an error' } else { 'ran' }
        $remark = if ($fixed.outcome -eq 'unknown') { $fixed.output } else { "Fix.ps1 $verb. $($fixed.output)" }
        $detected = Wait-CheckScript (Start-CheckScript $check.Folder 'Detect.ps1' $Step.seconds)
    }
    $result.outcome = $detected.outcome
    $result.output = $detected.output
    $verdict = @{ passed = 'The check passes.'; failed = 'The check still fails.'; unknown = 'The check gave no result.' }
    $message = "$($verdict[$detected.outcome]) $remark".Trim()
    $outcome = if ($detected.outcome -eq 'passed') { 'done' } else { 'failed' }
    @{ outcome = $outcome; message = $message.Substring(0, [Math]::Min($message.Length, 400)); check = $result }
}
