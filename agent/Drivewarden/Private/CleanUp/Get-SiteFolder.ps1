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
    foreach ($rule in $rules) {
        $path = if ([IO.Path]::IsPathRooted("$($rule.path)")) { [IO.Path]::GetFullPath($rule.path).TrimEnd($separator) + $separator }
        $overlaps = $path -and $closed.Where({
                "$_$separator".StartsWith($path, 'OrdinalIgnoreCase') -or $path.StartsWith("$_$separator", 'OrdinalIgnoreCase')
            })
        # A short name like PROGRA~1 could stand for any folder.
        $isBroad = -not $path -or $path -eq (Find-Disk $path).Name -or $path -match '~[0-9]|[\\/]Users[\\/]|Program Files[^\\/]*.$'
        if ($overlaps -or $isBroad -or -not (Test-WholeNumber $rule.olderThanDays 1 36500)) {
            Write-AgentLog "The clean-up folder $($rule.path) is refused. It needs an age, and may hold nothing of Windows or of a user."
            continue
        }
        $pattern = if ($rule.pattern) { $rule.pattern } else { '*' }
        @{ Path = $path.TrimEnd($separator); Days = $rule.olderThanDays; Only = '^' + [regex]::Escape($pattern).Replace('\*', '.*') + '$' }
    }
}
