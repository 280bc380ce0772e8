function Get-CleanUpTable {
    <#
    .SYNOPSIS
    The clean-up targets. Every block sees $Disk and $Limits.
    .DESCRIPTION
    `Folders` lists where a target lies, which decides the volumes that it applies to. `Before` limits it to older
    files, and `Keep` spares a name. `Opaque` means that its size cannot be known beforehand. `Clean` also sees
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
            Before  = { (Get-Date).ToUniversalTime().AddDays(-$Limits.tempAgeDays) }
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
            Keep    = 'desktop.ini'
            Clean   = { & $Sweep }
        }
        'stale-profiles'        = @{
            Folders = { foreach ($user in Get-StaleProfile $Limits) { $user.LocalPath } }
            Clean   = { Remove-StaleProfile $Folders $Limits }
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
