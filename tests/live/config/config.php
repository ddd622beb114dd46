<?php
// One SimpleSAMLphp serves the IdP and both SPs, each under a host name of its own.
$scratch = getenv('SCRATCH');
$config = [
    'baseurlpath' => "http://{$_SERVER['HTTP_HOST']}/",
    'certdir' => getenv('KEYS'),
    'tempdir' => $scratch,
    'metadatadir' => __DIR__,
    'secretsalt' => 'for tests only',
    'auth.adminpassword' => 'for tests only',
    'timezone' => 'UTC',
    'logging.handler' => 'errorlog',
    'enable.saml20-idp' => true,
    'module.enable' => ['exampleauth' => true],
    'store.type' => 'phpsession',
    'session.phpsession.savepath' => $scratch,
    'session.phpsession.cookiename' => 'SimpleSAML',
    // A cookie reaches a cross-site frame only if it is Secure. Chromium takes one from *.localhost over plain http,
    // but SimpleSAMLphp will not set one there, so the attribute rides along with SameSite.
    'session.cookie.secure' => false,
    'session.cookie.samesite' => 'None; Secure',
    'trusted.url.domains' => [],
];
