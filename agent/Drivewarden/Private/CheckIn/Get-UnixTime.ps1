function Get-UnixTime {
    <#
    .SYNOPSIS
    The time in whole seconds since 1970. Get-Date would load a module that an idle run can do without.
    #>
    param()

    # The tests' Windows stands in for this short name, and can do so only for a method. Other files use the full name.
    [DateTimeOffset]::get_UtcNow().ToUnixTimeSeconds()
}
