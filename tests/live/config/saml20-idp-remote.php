<?php
$metadata['urn:test:idp'] = [
    'SingleSignOnService' => "http://idp.localhost:{$_SERVER['SERVER_PORT']}/saml2/idp/SSOService.php",
    'certificate' => 'idp.crt',
];
