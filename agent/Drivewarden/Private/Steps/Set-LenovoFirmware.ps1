function Set-LenovoFirmware {
    <#
    .SYNOPSIS
    Enables the TPM or Secure Boot in Lenovo firmware, from the next restart on.
    #>
    param([hashtable] $Step)

    $pattern = @{
        tpm        = '^(Security ?Chip( ?[12]\.[02])?|TCG Security Feature)$'
        secureBoot = '^Secure ?Boot$'
    }["$($Step.setting)"]
    if (-not $pattern) { throw "This agent does not know the firmware setting '$($Step.setting)'." }
    if ((Get-CimInstance -ClassName Win32_ComputerSystem).Manufacturer -notlike 'Lenovo*') {
        throw 'Only Lenovo firmware can be changed from here. Someone at the device must change the setting.'
    }
    $system = Find-Volume { $_.VolumeType -eq 0 }
    if ($system -and -not ($system.IsPlain -or $system.HasClearKey)) {
        throw 'Refused: BitLocker is not suspended, so the change would force a recovery.'
    }
    if ("$($Step.secret)" -match '[,;]') {
        throw 'Lenovo''s interface cannot take a password with a comma or semicolon.'
    }
    $change = Find-LenovoSetting $pattern
    if (-not $change) { return }

    $call = {
        param([string] $Method, [hashtable] $Arguments)
        $instance = @(Get-CimInstance -Namespace 'root\wmi' -ClassName "Lenovo_$Method")[0]
        $answer = (Invoke-CimMethod -InputObject $instance -MethodName $Method -Arguments $Arguments).return
        if ($answer -eq 'Access Denied') {
            throw 'The firmware denied access. Store its supervisor password, or correct it.'
        }
        if ($answer -ne 'Success') { throw "The firmware answered $Method with '$answer'." }
    }
    # Newer models take the password in a call of its own, and older ones as part of every call.
    $apart = $Step.secret -and (Get-OptionalInstance 'root\wmi' 'Lenovo_WmiOpcodeInterface').Instances
    $inline = @(if ($Step.secret -and -not $apart) { "$($Step.secret),ascii,us" })
    & $call 'SetBiosSetting' @{ parameter = (@($change) + $inline) -join ',' }
    if ($apart) { & $call 'WmiOpcodeInterface' @{ parameter = "WmiOpcodePasswordAdmin:$($Step.secret);" } }
    # Until it is saved, the setting is only staged.
    & $call 'SaveBiosSettings' @{ parameter = "$inline" }
}
