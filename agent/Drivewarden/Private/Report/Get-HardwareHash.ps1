function Get-HardwareHash {
    <#
    .SYNOPSIS
    The hardware hash that registers this device with Autopilot.
    #>
    param()

    $filter = "InstanceID='Ext' AND ParentID='./DevDetail'"
    $detail = Get-CimInstance -Namespace 'root\cimv2\mdm\dmmap' -ClassName MDM_DevDetail_Ext01 -Filter $filter
    $hash = "$($detail.DeviceHardwareData)"
    # Some devices leave out the padding.
    $hash += '=' * ((4 - $hash.Length % 4) % 4)
    # The server would refuse the whole report over a bad one.
    if ($hash -cnotmatch '^[A-Za-z0-9+/]{2,19998}={0,2}\z') { throw 'Windows gave no valid hash.' }
    $hash
}
