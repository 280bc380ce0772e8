function Get-Identity {
    <#
    .SYNOPSIS
    The name, serial number and SMBIOS UUID, by which the server tells the clones of one image apart.
    #>
    param([Collections.ArrayList] $Problems = [Collections.ArrayList]::new())

    # Assigned one by one: in a hashtable literal, a read that gives nothing would reach the server as {} under 5.1.
    $identity = @{ hostname = $env:COMPUTERNAME; serialNumber = $null; machineId = $null }
    Read-Part 'serialNumber' $Problems { $identity.serialNumber = (Get-CimInstance -ClassName Win32_BIOS).SerialNumber }
    Read-Part 'machineId' $Problems {
        $identity.machineId = (Get-CimInstance -ClassName Win32_ComputerSystemProduct).UUID
    }
    $identity
}
