function Get-VolumeId {
    <#
    .SYNOPSIS
    The GUID in a volume's device path, which outlasts any change of drive letter.
    #>
    param([string] $DeviceId)

    ($DeviceId -replace '^.*\{|\}.*$').ToLowerInvariant()
}
