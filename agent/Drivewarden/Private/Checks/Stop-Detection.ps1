function Stop-Detection {
    <#
    .SYNOPSIS
    Ends the Detect.ps1 that is running, if one is, and notes that none is.
    #>
    param([hashtable] $Agent)

    if ($Agent.Checking) { Stop-CheckScript $Agent.Checking }
    $Agent.Checking = $null
    $Agent.State.Remove('checking')
    Save-State $Agent
}
