function Get-UnixTime {
    <#
    .SYNOPSIS
    The time in whole seconds since 1970. Get-Date would load a module that an idle run can do without.
    #>
    param()

    # Tests replace [DateTimeOffset] with a clock class, which can fake a method but not a property.
    # So this calls the getter, and other files write [System.DateTimeOffset].
    [DateTimeOffset]::get_UtcNow().ToUnixTimeSeconds()
}
