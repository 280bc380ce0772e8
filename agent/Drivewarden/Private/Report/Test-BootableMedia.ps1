function Test-BootableMedia {
    <#
    .SYNOPSIS
    Whether an optical drive holds a disc with a boot loader, which keeps BitLocker from starting.
    #>
    param([object[]] $Disks)

    if (-not $Disks) { return }
    foreach ($disk in $Disks) {
        if ($disk.DriveType -ne 5 -or -not $disk.Capacity) { continue }
        if ([IO.File]::Exists([IO.Path]::Combine($disk.Name, 'bootmgr'))) { return $true }
        if ([IO.Directory]::Exists([IO.Path]::Combine($disk.Name, 'efi', 'boot'))) { return $true }
    }
    $false
}
