<?php
foreach (['news', 'sports'] as $site) {
    $metadata["urn:test:$site"] = [
        'AssertionConsumerService' =>
            "http://$site.localhost:{$_SERVER['SERVER_PORT']}/module.php/saml/sp/saml2-acs.php/$site",
    ];
}
