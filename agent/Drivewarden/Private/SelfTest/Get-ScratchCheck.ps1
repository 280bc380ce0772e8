function Get-ScratchCheck {
    <#
    .SYNOPSIS
    The checks on the scratch disk, in order. They see $Scratch, with its Folder, VolumeId and UsedSpaceOnly.
    #>
    param()

    [ordered] @{
        'Create a scratch disk'            = { $Scratch.VolumeId = New-ScratchDisk $Scratch.Folder }
        'Add and read a recovery password' = { $Scratch.First = Add-ScratchPassword $Scratch }
        'Add an everyday protector'        = {
            try {
                Invoke-ScratchStep $Scratch @{ step = 'add-protector'; type = 'Password'; secret = "Aa1-$([guid]::NewGuid())" }
                'A password'
            } catch {
                Invoke-ScratchStep $Scratch @{ step = 'add-protector'; type = 'RecoveryKey'; pathOrAdAccount = $Scratch.Folder }
                'A key file, since Windows refused a password'
            }
        }
        'Encrypt'                          = {
            $step = @{ step = 'encrypt'; method = 'XtsAes128'; followPolicy = $true; usedSpaceOnly = $Scratch.UsedSpaceOnly }
            Invoke-ScratchStep $Scratch $step
            foreach ($poll in 1..150) {
                $volume = Find-ScratchVolume $Scratch
                if ($volume.status -like 'FullyEncrypted*' -and $volume.protection -eq 'On') { return $volume.method }
                Start-Sleep -Seconds 2
            }
            throw "After five minutes the disk is $($volume.status), with protection $($volume.protection)."
        }
        'Lock, and unlock with it'         = {
            if (-not (Test-ScratchUnlock $Scratch $Scratch.First)) { throw 'The password that the agent read was refused.' }
        }
        'Rotate the recovery password'     = {
            $Scratch.Second = Add-ScratchPassword $Scratch
            Invoke-ScratchStep $Scratch @{ step = 'remove-protector'; protectorId = $Scratch.First.id }
        }
        'Only the new password unlocks'    = {
            if (Test-ScratchUnlock $Scratch $Scratch.First) { throw 'The old password still unlocks the disk.' }
            if (-not (Test-ScratchUnlock $Scratch $Scratch.Second)) { throw 'The new password was refused.' }
        }
    }
}
