from records.models import Laboratory, User
from records.services.identity import signer_findings
from sarlab_site.first_start import setup_path
from tests.bench import PASSWORD


def test_a_new_laboratory_refuses_passwords_that_someone_else_set(db, client):
    assert not Laboratory.current().signers_choose_passwords
    sent = {"name": "Lab", "address": "1 Nowhere", "time_zone": "Asia/Seoul", "username": "first"}
    client.post(
        setup_path(), sent | {"full_name": "A", "password1": PASSWORD, "password2": PASSWORD}
    )
    assert Laboratory.current().signers_choose_passwords
    assert signer_findings(User.objects.get()) == []
