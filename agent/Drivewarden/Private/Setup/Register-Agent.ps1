function Register-Agent {
    <#
    .SYNOPSIS
    Creates and starts the scheduled task, and last of all writes the version that detection rules test.
    #>
    param()

    $layout = Get-Layout
    $program = [IO.Path]::Combine($env:SystemRoot, 'System32', 'WindowsPowerShell', 'v1.0', 'powershell.exe')
    $script = [IO.Path]::Combine($layout.Code, 'Drivewarden.ps1')
    $arguments = "-NoProfile -NonInteractive -ExecutionPolicy Bypass -File `"$script`""
    # The random start spreads devices that were installed together over the whole interval.
    $repeat = @{
        Once               = $true
        At                 = (Get-Date).AddSeconds(-(Get-Random -Maximum 300))
        RepetitionInterval = [TimeSpan]::FromMinutes(5)
        RandomDelay        = [TimeSpan]::FromMinutes(1)
    }
    # Queue: when a run that holds a long poll retires, the next one takes over at once.
    $settings = @{
        MultipleInstances          = 'Queue'
        ExecutionTimeLimit         = [TimeSpan]::FromHours(12)
        StartWhenAvailable         = $true
        AllowStartIfOnBatteries    = $true
        DontStopIfGoingOnBatteries = $true
    }
    $task = @{
        TaskName  = $layout.Task
        Action    = New-ScheduledTaskAction -Execute $program -Argument $arguments
        Trigger   = @((New-ScheduledTaskTrigger @repeat), (New-ScheduledTaskTrigger -AtStartup))
        Principal = New-ScheduledTaskPrincipal -UserId 'S-1-5-18' -LogonType ServiceAccount -RunLevel Highest
        Settings  = New-ScheduledTaskSettingsSet @settings
    }
    $null = Register-ScheduledTask @task -Force -ErrorAction Stop
    Start-ScheduledTask -TaskName $layout.Task -ErrorAction Stop
    Set-RegistryValue $layout.Key 'Version' 'String' $layout.Version
}
