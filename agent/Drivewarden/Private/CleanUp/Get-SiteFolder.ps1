function Get-SiteFolder {
    <#
    .SYNOPSIS
    The clean-up folders that were installed with the agent, without any that could hold Windows' or users' files.
    #>
    param()

    $rules = (Read-JsonFile ([IO.Path]::Combine((Get-Layout).Data, 'settings.json'))).cleanUpFolders
    if (-not $rules) { return }
    $separator = [IO.Path]::DirectorySeparatorChar
    $closed = @($env:SystemRoot, (Get-Layout).Data, (Get-Layout).Code) + @(
        foreach ($user in Get-CimInstance -ClassName Win32_UserProfile) { if ($user.LocalPath) { $user.LocalPath } })
    # The usual names of a folder that holds everyone's own files.
    $homes = '^(users?|(user ?)?(profiles|homes?)|(home|user) ?(data|dirs|drives|files|folders|shares)|(folder ?)?redirect.*)\$?$'
    foreach ($rule in $rules) {
        $pattern = if ($rule.pattern) { $rule.pattern } else { '*' }
        $path = if ([IO.Path]::IsPathRooted("$($rule.path)")) { [IO.Path]::GetFullPath($rule.path).TrimEnd($separator) + $separator }
        $overlaps = $path -and $closed.Where({
                "$_$separator".StartsWith($path, 'OrdinalIgnoreCase') -or $path.StartsWith("$_$separator", 'OrdinalIgnoreCase')
            })
        $below = if ($path) { $path.Substring("$((Find-Disk $path).Name)".Length) }
        # A short name like PROGRA~1 could stand for any folder, and Windows ignores a dot or space at a name's end.
        $isBroad = -not $below -or $below -match '~[0-9]|[. ][\\/]|Program Files[^\\/]*.$' -or ($below -split '[\\/]') -match $homes
        $takesPrograms = $below -match '^Program Files' -and $pattern -notmatch '\.(?!exe$|dll$)\w+$'
        if ($overlaps -or $isBroad -or $takesPrograms -or -not (Test-WholeNumber $rule.olderThanDays 1 36500)) {
            Write-AgentLog "The clean-up folder $($rule.path) is refused. It needs an age, and may hold nothing of Windows, a program or a user."
            continue
        }
        $only = '^' + [regex]::Escape($pattern).Replace('\*', '.*') + '$'
        @{ Path = $path.TrimEnd($separator); Days = $rule.olderThanDays; Only = $only; Avoid = $homes }
    }
}
