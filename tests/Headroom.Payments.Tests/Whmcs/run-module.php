<?php

// Stands in for WHMCS: calls one function of the module with the parameters given as JSON, and prints its result.

declare(strict_types=1);

define('WHMCS', true);
error_reporting(E_ALL);
ini_set('display_errors', 'stderr');

function logModuleCall(string $module, string $action, mixed $request, mixed $response): void
{
    file_put_contents($GLOBALS['argv'][3], json_encode([$module, $action, $request, $response]) . "\n", FILE_APPEND);
}

require __DIR__ . '/../../../deploy/whmcs/headroom/headroom.php';

echo ('headroom_' . $argv[1])(json_decode($argv[2], true, flags: JSON_THROW_ON_ERROR));
