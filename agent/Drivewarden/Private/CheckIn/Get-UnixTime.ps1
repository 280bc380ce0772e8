function Get-UnixTime {
    <#
    .SYNOPSIS
    The time in whole seconds since 1970.
    #>
    param()

    [DateTimeOffset]::new((Get-Date)).ToUnixTimeSeconds()
}
