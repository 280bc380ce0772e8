function Add-ScratchPassword {
    <#
    .SYNOPSIS
    Adds a recovery password to the scratch volume, and returns its protector, read as a report would read it.
    #>
    param([hashtable] $Scratch)

    Invoke-ScratchStep $Scratch @{ step = 'add-recovery-password' }
    $problems = [Collections.ArrayList]::new()
    $volume = Get-VolumeFact @() @((Find-ScratchVolume $Scratch).Instance) { $true } $problems
    $added = @($volume.bitLocker.protectors.Where({ $_.recoveryPassword -and $_.id -ne $Scratch.Guard }))[0]
    if (-not $added) { throw "The new password could not be read. $($problems.message)" }
    $Scratch.Guard = $added.id
    $added
}
