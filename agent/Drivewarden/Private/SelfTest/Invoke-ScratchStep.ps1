function Invoke-ScratchStep {
    <#
    .SYNOPSIS
    Runs one of the agent's real steps on the scratch volume, guarded by its newest recovery password.
    #>
    param([hashtable] $Scratch, [hashtable] $Fields)

    $null = Invoke-Step ($Fields + @{ id = 'self-test'; volumeId = $Scratch.VolumeId; guard = $Scratch.Guard })
}
