function Find-Disk {
    <#
    .SYNOPSIS
    The Win32_Volume that a folder lies on. Volumes can be mounted in folders, so the longest name wins.
    #>
    param([string] $Path, [object[]] $Disks = @(Get-CimInstance -ClassName Win32_Volume))

    $folder = [IO.Path]::GetFullPath($Path) + [IO.Path]::DirectorySeparatorChar
    $best = $null
    foreach ($disk in $Disks) {
        $inside = $folder.StartsWith($disk.Name, [StringComparison]::OrdinalIgnoreCase)
        if ($inside -and $disk.Name.Length -gt "$($best.Name)".Length) { $best = $disk }
    }
    $best
}
