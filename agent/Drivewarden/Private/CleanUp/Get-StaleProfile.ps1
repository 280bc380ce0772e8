function Get-StaleProfile {
    <#
    .SYNOPSIS
    Profiles that have long gone unused. Never one that is loaded, special, excluded or of unknown age.
    #>
    param([hashtable] $Limits)

    $before = (Get-Date).ToUniversalTime().AddDays(-$Limits.profileAgeDays)
    $excluded = @(foreach ($name in $Limits.excludeProfiles) { '^' + [regex]::Escape($name).Replace('\*', '.*') + '$' })
    foreach ($user in Get-CimInstance -ClassName Win32_UserProfile) {
        # Local and domain accounts, and Entra's. Services and application pools have other SIDs.
        if ($user.SID -notmatch '^S-1-(5-21|12-1)-[0-9-]+$' -or -not $user.LocalPath) { continue }
        if ($user.Loaded -ne $false -or $user.Special -ne $false) { continue }
        if ($excluded.Where({ [IO.Path]::GetFileName($user.LocalPath) -match $_ })) { continue }
        # LastUseTime and the dates of files move whenever an update or a scanner touches the profile. These do not.
        $key = "HKLM:\SOFTWARE\Microsoft\Windows NT\CurrentVersion\ProfileList\$($user.SID)"
        $times = Get-RegistryValue $key '^LocalProfile(Unl|L)oadTime(High|Low)$'
        $used = [decimal] 0
        foreach ($moment in 'LocalProfileLoadTime', 'LocalProfileUnloadTime') {
            $time = [decimal] $times["${moment}High"] * 4294967296 + [decimal] $times["${moment}Low"]
            if ($times["${moment}High"] -and $time -gt $used) { $used = $time }
        }
        if ($used -gt 0 -and $used -lt $before.ToFileTimeUtc()) { $user }
    }
}
