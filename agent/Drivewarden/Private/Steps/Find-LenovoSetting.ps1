function Find-LenovoSetting {
    <#
    .SYNOPSIS
    Returns "Item,Value" to enable a setting, in this model's own spelling, or nothing if it is enabled already.
    #>
    param([string] $Pattern)

    foreach ($setting in Get-CimInstance -Namespace 'root\wmi' -ClassName Lenovo_BiosSetting) {
        # A ThinkPad says "SecureBoot,Disable", and a ThinkCentre "Secure Boot,Disabled;[Optional:Disabled,Enabled]".
        $item, $current = "$($setting.CurrentSetting)" -split '[,;]' | Select-Object -First 2
        if ($item -notmatch $Pattern) { continue }
        if ($current -match '^(Enable|Active)') { return }
        if ($setting.CurrentSetting -match 'ShowOnly') { continue }
        $choices = if ($setting.CurrentSetting -match '\[Optional:([^\]]*)') { $Matches[1] } else {
            foreach ($source in (Get-OptionalInstance 'root\wmi' 'Lenovo_GetBiosSelections').Instances) {
                $question = @{ Item = $item }
                (Invoke-CimMethod -InputObject $source -MethodName GetBiosSelections -Arguments $question).Selections
            }
        }
        $choices = "$choices" -split ','
        $value = (@($choices -match '^Enable') + @($choices -match '^Active') + 'Enable')[0]
        return "$item,$value"
    }
    throw 'This model has no such setting that can be changed from Windows. Someone at the device must change it.'
}
