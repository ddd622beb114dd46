<?php
$config = [
    'users' => ['exampleauth:UserPass', 'viewer:correct-horse-battery' => ['uid' => ['viewer']]],
    'news' => ['saml:SP', 'entityID' => 'urn:test:news', 'idp' => 'urn:test:idp'],
    'sports' => ['saml:SP', 'entityID' => 'urn:test:sports', 'idp' => 'urn:test:idp'],
];
