function Import-WholeAgent {
    <#
    .SYNOPSIS
    Loads the functions that a check-in does not need. Each file holds the one function of its name.
    #>
    param()

    if ($script:IsWholeAgentLoaded) { return }
    Add-Type -AssemblyName System.DirectoryServices
    foreach ($folder in [IO.Directory]::GetDirectories([IO.Path]::GetDirectoryName($PSScriptRoot))) {
        if ($folder -eq $PSScriptRoot) { continue }
        foreach ($file in [IO.Directory]::GetFiles($folder, '*.ps1', 'AllDirectories')) {
            . $file
            # Dot-sourcing defined it only inside this function.
            $name = [IO.Path]::GetFileNameWithoutExtension($file)
            $body = $ExecutionContext.InvokeCommand.GetCommand($name, 'Function').ScriptBlock
            $null = $ExecutionContext.InvokeProvider.Item.Set("function:script:$name", $body)
        }
    }
    $script:IsWholeAgentLoaded = $true
}
