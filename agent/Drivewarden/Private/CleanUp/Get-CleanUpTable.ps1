function Get-CleanUpTable {
    <#
    .SYNOPSIS
    The clean-up targets. Every block sees $Disk and $Limits.
    .DESCRIPTION
    `Folders` lists where a target lies, which decides the volumes that it applies to. `Rule` gives for one $Folder
    the `Days` that a file must be old, the names that `Only` go, those to `Keep`, and the subfolders to `Avoid`, as
    regular expressions. `Flat` avoids all subfolders.
    `Opaque` means that its size cannot be known beforehand. `Clean` also sees
    $Folders, and $Sweep to delete their files; where it counts no bytes, the gain in free space is taken.
    #>
    param()

    @{
        'temp-files'            = @{
            Folders = {
                [IO.Path]::Combine($env:SystemRoot, 'Temp')
                [IO.Path]::Combine($env:SystemRoot, 'SystemTemp')
                foreach ($user in Get-CimInstance -ClassName Win32_UserProfile) {
                    if ($user.LocalPath) { [IO.Path]::Combine($user.LocalPath, 'AppData', 'Local', 'Temp') }
                }
            }
            Rule    = { @{ Days = $Limits.tempAgeDays; Keep = $databases } }
            Clean   = { & $Sweep }
        }
        'update-cache'          = @{
            Folders = { [IO.Path]::Combine($env:SystemRoot, 'SoftwareDistribution', 'Download') }
            Clean   = { Clear-UpdateCache $Sweep }
        }
        'delivery-optimization' = @{
            Folders = {
                $local = [IO.Path]::Combine($env:SystemRoot, 'ServiceProfiles', 'NetworkService', 'AppData', 'Local')
                [IO.Path]::Combine($local, 'Microsoft', 'Windows', 'DeliveryOptimization', 'Cache')
            }
            Clean   = { $null = Delete-DeliveryOptimizationCache -Force -ErrorAction Stop }
        }
        'component-store'       = @{
            Folders = { [IO.Path]::Combine($env:SystemRoot, 'WinSxS') }
            Opaque  = $true
            # Without /ResetBase, so that updates can still be removed. 3010 asks for a restart, which can wait.
            Clean   = {
                $arguments = '/Online', '/Cleanup-Image', '/StartComponentCleanup', '/Quiet', '/NoRestart'
                $null = Invoke-SystemProgram 'Dism.exe' $arguments -Accept 0, 3010
            }
        }
        'recycle-bin'           = @{
            Folders = { [IO.Path]::Combine($Disk.Name, '$Recycle.Bin') }
            Rule    = { @{ Keep = '^desktop\.ini$' } }
            Clean   = { & $Sweep }
        }
        'stale-profiles'        = @{
            Folders = { foreach ($user in Get-StaleProfile $Limits) { $user.LocalPath } }
            Clean   = { Remove-StaleProfile $Folders $Limits }
        }
        'error-reports'         = @{
            Folders = {
                $reports = [IO.Path]::Combine($env:ProgramData, 'Microsoft', 'Windows', 'WER')
                foreach ($name in 'ReportArchive', 'ReportQueue') { [IO.Path]::Combine($reports, $name) }
            }
            Rule    = { @{ Days = $Limits.tempAgeDays } }
            Clean   = { & $Sweep }
        }
        'crash-dumps'           = @{
            Folders = {
                if ([IO.File]::Exists([IO.Path]::Combine($env:SystemRoot, 'MEMORY.DMP'))) { $env:SystemRoot }
                foreach ($name in 'Minidump', 'LiveKernelReports') { [IO.Path]::Combine($env:SystemRoot, $name) }
                foreach ($user in Get-CimInstance -ClassName Win32_UserProfile) {
                    if ($user.LocalPath) { [IO.Path]::Combine($user.LocalPath, 'AppData', 'Local', 'CrashDumps') }
                }
            }
            Rule    = {
                if ($Folder -eq $env:SystemRoot) { @{ Days = 30; Only = '^MEMORY\.DMP$'; Flat = $true } }
                else { @{ Days = 30; Only = '\.dmp$' } }
            }
            Clean   = { & $Sweep }
        }
        'servicing-logs'        = @{
            Folders = { [IO.Path]::Combine($env:SystemRoot, 'Logs', 'CBS') }
            Rule    = { @{ Days = $Limits.tempAgeDays; Only = '^CbsPersist' } }
            Clean   = { & $Sweep }
        }
        'iis-logs'              = @{
            Folders = { [IO.Path]::Combine($Disk.Name, 'inetpub', 'logs', 'LogFiles') }
            Rule    = { @{ Days = 30; Only = '^(u_)?(ex|in|nc|extend|inetsv|ncsa)[0-9]+(_x)?\.log$' } }
            Clean   = { & $Sweep }
        }
        'site-folders'          = @{
            Folders = { foreach ($site in Get-SiteFolder) { $site.Path } }
            Rule    = { foreach ($site in Get-SiteFolder) { if ($site.Path -eq $Folder) { $site + @{ Keep = $databases } } } }
            Clean   = { & $Sweep }
        }
        'wsus'                  = @{
            Folders = {
                (Get-RegistryValue 'HKLM:\SOFTWARE\Microsoft\Update Services\Server\Setup' '^ContentDir$').ContentDir
            }
            Opaque  = $true
            Clean   = { Clear-Wsus }
        }
    }
}
