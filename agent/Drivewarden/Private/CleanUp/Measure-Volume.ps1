function Measure-Volume {
    <#
    .SYNOPSIS
    What each clean-up target would free on the volumes asked for, in one minute overall.
    #>
    param([hashtable] $Request, [Collections.ArrayList] $Problems)

    $disks = @(Get-CimInstance -ClassName Win32_Volume)
    $wanted = @($disks.Where({ $_.Capacity -and (Get-VolumeId $_.DeviceID) -in $Request.volumeIds }))
    $table = Get-CleanUpTable
    foreach ($disk in $wanted) {
        $share = [Math]::Max(1, [int] (60 / $wanted.Count))
        $deadline = (Get-UnixTime) + $share
        # Profiles are the largest by far, so they come last and cannot use up the others' time.
        $names = @($table.Keys -ne 'stale-profiles' | Sort-Object) + 'stale-profiles'
        $targets = @(foreach ($name in $names) {
                Read-Part "measurements.$name" $Problems {
                    $target = $table[$name]
                    $folders = @(Get-TargetFolder $target $disk $disks $Request.limits)
                    if ($folders.Count -eq 0) { return }
                    $measured = @{ target = $name; bytes = $null }
                    if (-not $target.Opaque) {
                        $measured.bytes = Invoke-Sweep $target $folders $disk $Request.limits $deadline
                    }
                    $measured
                }
            })
        # The scan finds the largest folders, but the first servers require the field.
        @{ volumeId = Get-VolumeId $disk.DeviceID; targets = $targets; largestFolders = @() }
    }
}
