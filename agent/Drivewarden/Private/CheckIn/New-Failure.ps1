function New-Failure {
    <#
    .SYNOPSIS
    An exception that carries facts for whoever catches it, such as an HRESULT or an HTTP status.
    #>
    param([string] $Message, [hashtable] $Facts)

    $failure = [InvalidOperationException]::new($Message)
    foreach ($name in $Facts.Keys) { $failure.Data[$name] = $Facts[$name] }
    $failure
}
