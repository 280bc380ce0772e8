function Remove-ScratchDisk {
    <#
    .SYNOPSIS
    Detaches and deletes the self-test's disk, be it from this run or from one that was cut off.
    #>
    param([string] $Folder)

    $file = [IO.Path]::Combine($Folder, 'scratch.vhdx')
    if ([IO.File]::Exists($file)) {
        # A file that was cut off while it was being made is no valid image, and is not attached.
        $image = Get-DiskImage -ImagePath $file -ErrorAction SilentlyContinue
        if ($image.Attached) { $null = Dismount-DiskImage -ImagePath $file }
    }
    Remove-Tree $Folder
}
