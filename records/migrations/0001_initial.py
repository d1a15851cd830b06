import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import records.fields
import records.models.laboratory


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='Client',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200, unique=True, verbose_name='name')),
                ('address', models.CharField(max_length=300, verbose_name='address')),
                ('contact', models.CharField(blank=True, max_length=200, verbose_name='contact')),
            ],
            options={
                'verbose_name': 'client',
                'verbose_name_plural': 'clients',
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='Pulse',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name='AuditEntry',
            fields=[
                ('number', models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ('at', models.DateTimeField(db_index=True)),
                ('actor_id', models.PositiveBigIntegerField(null=True)),
                ('actor_name', models.CharField(blank=True, max_length=150)),
                ('act', models.CharField(choices=[('created', 'Created'), ('changed', 'Changed'), ('deleted', 'Deleted'), ('viewed', 'Viewed'), ('downloaded', 'Downloaded')], max_length=10)),
                ('label', models.CharField(max_length=60)),
                ('record_id', models.PositiveBigIntegerField()),
                ('changes', models.TextField(default='{}')),
                ('reason', models.TextField(blank=True)),
                ('route', models.CharField(blank=True, max_length=200)),
                ('seal', models.CharField(max_length=64)),
            ],
            options={
                'ordering': ['-number'],
                'indexes': [models.Index(fields=['label', 'record_id', 'number'], name='trail_by_record')],
            },
        ),
        migrations.CreateModel(
            name='User',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('password', models.CharField(max_length=128, verbose_name='password')),
                ('last_login', models.DateTimeField(blank=True, null=True, verbose_name='last login')),
                ('username', models.CharField(max_length=150, unique=True, validators=[django.contrib.auth.validators.UnicodeUsernameValidator()], verbose_name='user name')),
                ('full_name', models.CharField(help_text='Printed on reports.', max_length=150, verbose_name='full name')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='e-mail address')),
                ('is_active', models.BooleanField(default=True, verbose_name='may log in')),
                ('is_administrator', models.BooleanField(default=False, help_text='Manages accounts.', verbose_name='administrator')),
                ('is_quality_manager', models.BooleanField(default=False, help_text='Keeps the calibration records, and approves them.', verbose_name='quality manager')),
                ('is_engineer', models.BooleanField(default=False, help_text='Records checks and tests, and drafts reports.', verbose_name='engineer')),
                ('is_technical_manager', models.BooleanField(default=False, help_text='Signs reports after their tester.', verbose_name='technical manager')),
                ('is_laboratory_head', models.BooleanField(default=False, help_text='Signs reports last, which issues them.', verbose_name='head of laboratory')),
                ('authenticator_since', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='authenticator since')),
                ('client', models.ForeignKey(blank=True, help_text="For a client's account, which sees only that client's reports.", null=True, on_delete=django.db.models.deletion.PROTECT, to='records.client', verbose_name='client')),
            ],
            options={
                'verbose_name': 'account',
                'verbose_name_plural': 'accounts',
                'ordering': ['username'],
            },
        ),
        migrations.CreateModel(
            name='Digest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('day', models.DateField()),
                ('recipient', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='HistoricalClient',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(db_index=True, max_length=200, verbose_name='name')),
                ('address', models.CharField(max_length=300, verbose_name='address')),
                ('contact', models.CharField(blank=True, max_length=200, verbose_name='contact')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical client',
                'verbose_name_plural': 'historical clients',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalStoredFile',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('sha256', models.CharField(db_index=True, max_length=64, verbose_name='SHA-256')),
                ('name', models.CharField(max_length=200, verbose_name='name')),
                ('size_bytes', models.PositiveBigIntegerField(verbose_name='size (bytes)')),
                ('stored_at', models.DateTimeField(blank=True, editable=False, verbose_name='recorded at')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('stored_by', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by')),
            ],
            options={
                'verbose_name': 'historical file',
                'verbose_name_plural': 'historical files',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalUser',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('username', models.CharField(db_index=True, max_length=150, validators=[django.contrib.auth.validators.UnicodeUsernameValidator()], verbose_name='user name')),
                ('full_name', models.CharField(help_text='Printed on reports.', max_length=150, verbose_name='full name')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='e-mail address')),
                ('is_active', models.BooleanField(default=True, verbose_name='may log in')),
                ('is_administrator', models.BooleanField(default=False, help_text='Manages accounts.', verbose_name='administrator')),
                ('is_quality_manager', models.BooleanField(default=False, help_text='Keeps the calibration records, and approves them.', verbose_name='quality manager')),
                ('is_engineer', models.BooleanField(default=False, help_text='Records checks and tests, and drafts reports.', verbose_name='engineer')),
                ('is_technical_manager', models.BooleanField(default=False, help_text='Signs reports after their tester.', verbose_name='technical manager')),
                ('is_laboratory_head', models.BooleanField(default=False, help_text='Signs reports last, which issues them.', verbose_name='head of laboratory')),
                ('authenticator_since', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='authenticator since')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('client', models.ForeignKey(blank=True, db_constraint=False, help_text="For a client's account, which sees only that client's reports.", null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.client', verbose_name='client')),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical account',
                'verbose_name_plural': 'historical accounts',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalValidityPeriods',
            fields=[
                ('id', models.SmallIntegerField(db_index=True, default=1, editable=False)),
                ('liquid_check_hours', models.PositiveSmallIntegerField(default=24, help_text='At most 24 (6.1.1). With evidence, record a longer interval for one batch.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(24)], verbose_name='liquid check (hours)')),
                ('system_check_hours', models.PositiveSmallIntegerField(default=24, help_text='At most 24 (D.1).', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(24)], verbose_name='system check (hours)')),
                ('validation_months', models.PositiveSmallIntegerField(default=12, help_text='At most 12 (5.1).', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(12)], verbose_name='validation (months)')),
                ('certificate_months', models.PositiveSmallIntegerField(default=12, help_text='Given to a certificate that is recorded without a last day.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(120)], verbose_name='certificate (months)')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical validity periods',
                'verbose_name_plural': 'historical validity periods',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='Job',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(max_length=40)),
                ('subject_id', models.PositiveBigIntegerField()),
                ('arguments', models.JSONField(default=dict)),
                ('requested_at', models.DateTimeField(auto_now_add=True)),
                ('state', models.CharField(choices=[('queued', 'Waiting'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Stopped by an error')], db_index=True, default='queued', max_length=8)),
                ('claim', models.UUIDField(null=True)),
                ('heartbeat_at', models.DateTimeField(null=True)),
                ('attempts', models.PositiveSmallIntegerField(default=0)),
                ('progress_pct', models.PositiveSmallIntegerField(default=0)),
                ('finished_at', models.DateTimeField(null=True)),
                ('findings', records.fields.FindingsField(blank=True, default=list, editable=False)),
                ('requested_by', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by')),
            ],
        ),
        migrations.CreateModel(
            name='KeptAnswer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=200)),
                ('request_digest', models.CharField(max_length=64)),
                ('status', models.PositiveSmallIntegerField()),
                ('body', models.TextField()),
                ('given_at', models.DateTimeField(auto_now_add=True, db_index=True)),
                ('user', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='account')),
            ],
        ),
        migrations.CreateModel(
            name='StoredFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('sha256', models.CharField(db_index=True, max_length=64, verbose_name='SHA-256')),
                ('name', models.CharField(max_length=200, verbose_name='name')),
                ('size_bytes', models.PositiveBigIntegerField(verbose_name='size (bytes)')),
                ('stored_at', models.DateTimeField(auto_now_add=True, verbose_name='recorded at')),
                ('stored_by', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by')),
            ],
            options={
                'verbose_name': 'file',
                'verbose_name_plural': 'files',
            },
        ),
        migrations.CreateModel(
            name='Laboratory',
            fields=[
                ('id', models.SmallIntegerField(default=1, editable=False, primary_key=True, serialize=False)),
                ('name', models.CharField(max_length=200, verbose_name='name')),
                ('address', models.CharField(max_length=300, verbose_name='address')),
                ('time_zone', models.CharField(default='Asia/Seoul', max_length=60, validators=[records.models.laboratory.known_zone], verbose_name='time zone')),
                ('report_prefix', models.SlugField(default='SAR', help_text='SAR gives SAR-2027-0001.', max_length=12, verbose_name='prefix of report numbers')),
                ('signers_use_totp', models.BooleanField(default=False, help_text='Whoever has set one up gives its code (TOTP) at log-in and with each signature.', verbose_name='signers must use an authenticator app')),
                ('is_demo', models.BooleanField(default=False, editable=False, verbose_name='demonstration')),
                ('logo', models.ForeignKey(blank=True, help_text='A picture for the cover and the head of each page of a report.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.storedfile', verbose_name='logo')),
            ],
            options={
                'verbose_name': 'laboratory',
                'verbose_name_plural': 'laboratory',
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='HistoricalLaboratory',
            fields=[
                ('id', models.SmallIntegerField(db_index=True, default=1, editable=False)),
                ('name', models.CharField(max_length=200, verbose_name='name')),
                ('address', models.CharField(max_length=300, verbose_name='address')),
                ('time_zone', models.CharField(default='Asia/Seoul', max_length=60, validators=[records.models.laboratory.known_zone], verbose_name='time zone')),
                ('report_prefix', models.SlugField(default='SAR', help_text='SAR gives SAR-2027-0001.', max_length=12, verbose_name='prefix of report numbers')),
                ('signers_use_totp', models.BooleanField(default=False, help_text='Whoever has set one up gives its code (TOTP) at log-in and with each signature.', verbose_name='signers must use an authenticator app')),
                ('is_demo', models.BooleanField(default=False, editable=False, verbose_name='demonstration')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('logo', models.ForeignKey(blank=True, db_constraint=False, help_text='A picture for the cover and the head of each page of a report.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.storedfile', verbose_name='logo')),
            ],
            options={
                'verbose_name': 'historical laboratory',
                'verbose_name_plural': 'historical laboratory',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='ValidityPeriods',
            fields=[
                ('id', models.SmallIntegerField(default=1, editable=False, primary_key=True, serialize=False)),
                ('liquid_check_hours', models.PositiveSmallIntegerField(default=24, help_text='At most 24 (6.1.1). With evidence, record a longer interval for one batch.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(24)], verbose_name='liquid check (hours)')),
                ('system_check_hours', models.PositiveSmallIntegerField(default=24, help_text='At most 24 (D.1).', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(24)], verbose_name='system check (hours)')),
                ('validation_months', models.PositiveSmallIntegerField(default=12, help_text='At most 12 (5.1).', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(12)], verbose_name='validation (months)')),
                ('certificate_months', models.PositiveSmallIntegerField(default=12, help_text='Given to a certificate that is recorded without a last day.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(120)], verbose_name='certificate (months)')),
            ],
            options={
                'verbose_name': 'validity periods',
                'verbose_name_plural': 'validity periods',
                'abstract': False,
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='validityperiods_has_one_row')],
            },
        ),
        migrations.AddConstraint(
            model_name='user',
            constraint=models.CheckConstraint(condition=models.Q(('client', None), models.Q(('is_administrator', False), ('is_engineer', False), ('is_laboratory_head', False), ('is_quality_manager', False), ('is_technical_manager', False)), _connector='OR'), name='client_has_no_laboratory_role', violation_error_message="A client's account cannot have a laboratory role."),
        ),
        migrations.AddConstraint(
            model_name='digest',
            constraint=models.UniqueConstraint(fields=('day', 'recipient'), name='one_digest_a_day'),
        ),
        migrations.AddIndex(
            model_name='job',
            index=models.Index(fields=['kind', 'subject_id'], name='job_by_subject'),
        ),
        migrations.AddConstraint(
            model_name='job',
            constraint=models.UniqueConstraint(condition=models.Q(('state__in', ['queued', 'running'])), fields=('kind', 'subject_id'), name='one_open_job_per_subject'),
        ),
        migrations.AddConstraint(
            model_name='keptanswer',
            constraint=models.UniqueConstraint(fields=('user', 'key'), name='key_is_answered_once'),
        ),
        migrations.AddConstraint(
            model_name='laboratory',
            constraint=models.CheckConstraint(condition=models.Q(('id', 1)), name='laboratory_has_one_row'),
        ),
    ]
