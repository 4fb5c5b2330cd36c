<?php

/**
 * A WHMCS provisioning module that tells Headroom what happens to each service.
 * Copy this folder to modules/servers/. The set-up and the message format are in docs/guides/payments.md.
 */

declare(strict_types=1);

if (!defined('WHMCS')) {
    exit('This file is loaded by WHMCS.');
}

/** @return array<string, string|bool> */
function headroom_MetaData(): array
{
    return ['DisplayName' => 'Headroom', 'APIVersion' => '1.1', 'RequiresServer' => true, 'DefaultNonSSLPort' => '7480', 'DefaultSSLPort' => '443'];
}

/** @return array<string, array<string, string>> */
function headroom_ConfigOptions(): array
{
    return ['Plan' => ['Type' => 'text', 'Size' => '40', 'Description' => 'The name of the plan in Headroom']];
}

/** @param array<string, mixed> $params */
function headroom_CreateAccount(array $params): string
{
    return headroom_send('create', $params, headroom_order($params) + ['organization' => (string) ($params['customfields']['Organization'] ?? '')]);
}

/** @param array<string, mixed> $params */
function headroom_ChangePackage(array $params): string
{
    return headroom_send('change', $params, headroom_order($params));
}

/** @param array<string, mixed> $params */
function headroom_SuspendAccount(array $params): string
{
    return headroom_send('suspend', $params);
}

/** @param array<string, mixed> $params */
function headroom_UnsuspendAccount(array $params): string
{
    return headroom_send('unsuspend', $params);
}

/** @param array<string, mixed> $params */
function headroom_TerminateAccount(array $params): string
{
    return headroom_send('terminate', $params);
}

/** @param array<string, mixed> $params */
function headroom_Renew(array $params): string
{
    return headroom_send('renew', $params);
}

/**
 * @param array<string, mixed> $params
 * @return array{plan: string, options: object}
 */
function headroom_order(array $params): array
{
    return ['plan' => trim((string) ($params['configoption1'] ?? '')), 'options' => (object) array_map('strval', $params['configoptions'] ?? [])];
}

/**
 * Gives "success", or the text that WHMCS shows to staff.
 *
 * @param array<string, mixed> $params
 * @param array<string, mixed> $fields
 */
function headroom_send(string $action, array $params, array $fields = []): string
{
    // For a product add-on WHMCS passes the id of its parent service, so acting on it would change or end that service's plan.
    if (!empty($params['addonId'])) {
        return 'Headroom does not provision product add-ons. Remove this module from the add-on, and sell it as a configurable option.';
    }

    $now = new DateTimeImmutable('now', new DateTimeZone('UTC'));
    $body = json_encode([
        'action' => $action,
        'serviceId' => (string) $params['serviceid'],
        'clientId' => (string) $params['userid'],
        'sentAt' => $now->format('Y-m-d\TH:i:s.u\Z'),
    ] + $fields, JSON_INVALID_UTF8_SUBSTITUTE | JSON_THROW_ON_ERROR);
    $id = 'msg_' . bin2hex(random_bytes(16));
    $signature = base64_encode(hash_hmac('sha256', "$id.{$now->getTimestamp()}.$body", trim((string) $params['serveraccesshash']), true));

    $request = curl_init(headroom_address($params));
    curl_setopt_array($request, [
        CURLOPT_POSTFIELDS => $body,
        CURLOPT_HTTPHEADER => [
            'Content-Type: application/json',
            "webhook-id: $id",
            "webhook-timestamp: {$now->getTimestamp()}",
            "webhook-signature: v1,$signature",
        ],
        CURLOPT_RETURNTRANSFER => true,
        CURLOPT_TIMEOUT => 30,
    ]);
    $answer = curl_exec($request);
    logModuleCall('headroom', $action, $body, $answer === false ? curl_error($request) : $answer);
    if ($answer === false) {
        return "Headroom can't be reached: " . curl_error($request);
    }

    // A 200 from a proxy's own page is no success.
    $status = curl_getinfo($request, CURLINFO_RESPONSE_CODE);
    $reply = json_decode($answer, true);
    if ($status === 200 && isset($reply['organization'])) {
        return 'success';
    }

    // The detail may quote what a customer typed, and is shown in a page.
    return "Headroom answered $status: " . htmlspecialchars((string) ($reply['detail'] ?? 'check the server\'s address.'), ENT_NOQUOTES);
}

/** @param array<string, mixed> $params */
function headroom_address(array $params): string
{
    $scheme = ($params['serversecure'] ?? true) ? 'https' : 'http';
    $port = empty($params['serverport']) ? '' : ':' . (int) $params['serverport'];

    return "$scheme://{$params['serverhostname']}$port/api/billing/webhook";
}
