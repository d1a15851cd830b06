import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('calibration', '0001_initial'),
        ('measurements', '0001_initial'),
        ('records', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='CertificateBasis',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('budget', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='measurements.budget', verbose_name='uncertainty budget')),
                ('certificate', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='bases', to='calibration.certificate', verbose_name='calibration certificate')),
                ('examination', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='calibration.examination', verbose_name='examination')),
            ],
            options={
                'verbose_name': 'basis',
                'verbose_name_plural': 'bases',
            },
        ),
        migrations.CreateModel(
            name='HistoricalCertificateBasis',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('budget', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.budget', verbose_name='uncertainty budget')),
                ('certificate', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='calibration.certificate', verbose_name='calibration certificate')),
                ('examination', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='calibration.examination', verbose_name='examination')),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical basis',
                'verbose_name_plural': 'historical bases',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='Report',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('made_at', models.DateTimeField(auto_now_add=True, verbose_name='recorded at')),
                ('withdrawn_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='withdrawn at')),
                ('withdrawal_reason', models.TextField(blank=True, editable=False, verbose_name='reason for withdrawal')),
                ('language', models.CharField(choices=[('ko', '한국어'), ('en', 'English')], max_length=5, verbose_name='language')),
                ('departures', models.TextField(blank=True, max_length=4000, verbose_name='departures from the procedure')),
                ('modifications', models.TextField(blank=True, max_length=4000, verbose_name='changes made to the device')),
                ('opinion', models.TextField(blank=True, max_length=4000, verbose_name="tester's opinion")),
                ('amendment_reason', models.TextField(blank=True, max_length=2000, verbose_name='reason for the amendment')),
                ('snapshot', models.JSONField(editable=False)),
                ('state', models.CharField(choices=[('draft', 'Draft'), ('signing', 'Being signed'), ('signed', 'Signed'), ('issued', 'Issued'), ('superseded', 'Superseded'), ('withdrawn', 'Withdrawn')], default='draft', editable=False, max_length=12, verbose_name='state')),
                ('signing_round', models.PositiveIntegerField(default=0, editable=False, verbose_name='round of signing')),
                ('number', models.CharField(blank=True, editable=False, max_length=40, null=True, verbose_name='report number')),
                ('revision', models.PositiveSmallIntegerField(default=0, editable=False, verbose_name='revision')),
                ('issued_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='issued at')),
                ('trail_head', models.CharField(blank=True, editable=False, max_length=90, verbose_name='head of the audit trail')),
                ('seal_certificates', models.TextField(blank=True, editable=False, verbose_name='certificates of the seal')),
                ('site_url', models.CharField(blank=True, editable=False, max_length=300, verbose_name='address of SARLab')),
                ('public_token', models.CharField(blank=True, editable=False, max_length=32, null=True, unique=True, verbose_name='key of the public page')),
                ('drafted_by', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='drafted by')),
                ('issued_by', models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='issued by')),
                ('made_by', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by')),
                ('pdf', models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.storedfile', verbose_name='PDF')),
                ('project', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='reports', to='measurements.project', verbose_name='project')),
                ('replaces', models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='amendments', to='reports.report', verbose_name='replaces')),
                ('withdrawn_by', models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='withdrawn by')),
                ('workbook', models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.storedfile', verbose_name='Excel')),
            ],
            options={
                'verbose_name': 'report',
                'verbose_name_plural': 'reports',
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='Notice',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('news', models.CharField(choices=[('issued', 'Issued'), ('withdrawn', 'Withdrawn')], max_length=10)),
                ('due_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('sent_at', models.DateTimeField(null=True)),
                ('recipient', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='account')),
                ('report', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='notices', to='reports.report')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='HistoricalSignature',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('signing_round', models.PositiveIntegerField(verbose_name='round of signing')),
                ('capacity', models.CharField(choices=[('tester', 'Tester'), ('technical_manager', 'Technical manager'), ('laboratory_head', 'Head of laboratory')], max_length=20, verbose_name='signed as')),
                ('name', models.CharField(max_length=150, verbose_name='full name')),
                ('signed_at', models.DateTimeField(blank=True, editable=False, verbose_name='signed at')),
                ('digest', models.CharField(max_length=64, verbose_name='SHA-256 of the content')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('signer', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='signed by')),
                ('report', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='reports.report', verbose_name='report')),
            ],
            options={
                'verbose_name': 'historical signature',
                'verbose_name_plural': 'historical signatures',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalReportedResult',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('assessment', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.assessment')),
                ('evaluation', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.evaluation')),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('report', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='reports.report')),
            ],
            options={
                'verbose_name': 'historical reported result',
                'verbose_name_plural': 'historical reported results',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalReport',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('made_at', models.DateTimeField(blank=True, editable=False, verbose_name='recorded at')),
                ('withdrawn_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='withdrawn at')),
                ('withdrawal_reason', models.TextField(blank=True, editable=False, verbose_name='reason for withdrawal')),
                ('language', models.CharField(choices=[('ko', '한국어'), ('en', 'English')], max_length=5, verbose_name='language')),
                ('departures', models.TextField(blank=True, max_length=4000, verbose_name='departures from the procedure')),
                ('modifications', models.TextField(blank=True, max_length=4000, verbose_name='changes made to the device')),
                ('opinion', models.TextField(blank=True, max_length=4000, verbose_name="tester's opinion")),
                ('amendment_reason', models.TextField(blank=True, max_length=2000, verbose_name='reason for the amendment')),
                ('snapshot', models.JSONField(editable=False)),
                ('state', models.CharField(choices=[('draft', 'Draft'), ('signing', 'Being signed'), ('signed', 'Signed'), ('issued', 'Issued'), ('superseded', 'Superseded'), ('withdrawn', 'Withdrawn')], default='draft', editable=False, max_length=12, verbose_name='state')),
                ('signing_round', models.PositiveIntegerField(default=0, editable=False, verbose_name='round of signing')),
                ('number', models.CharField(blank=True, editable=False, max_length=40, null=True, verbose_name='report number')),
                ('revision', models.PositiveSmallIntegerField(default=0, editable=False, verbose_name='revision')),
                ('issued_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='issued at')),
                ('trail_head', models.CharField(blank=True, editable=False, max_length=90, verbose_name='head of the audit trail')),
                ('seal_certificates', models.TextField(blank=True, editable=False, verbose_name='certificates of the seal')),
                ('site_url', models.CharField(blank=True, editable=False, max_length=300, verbose_name='address of SARLab')),
                ('public_token', models.CharField(blank=True, db_index=True, editable=False, max_length=32, null=True, verbose_name='key of the public page')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('drafted_by', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='drafted by')),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('issued_by', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='issued by')),
                ('made_by', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by')),
                ('pdf', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.storedfile', verbose_name='PDF')),
                ('project', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.project', verbose_name='project')),
                ('withdrawn_by', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='withdrawn by')),
                ('workbook', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.storedfile', verbose_name='Excel')),
                ('replaces', models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='reports.report', verbose_name='replaces')),
            ],
            options={
                'verbose_name': 'historical report',
                'verbose_name_plural': 'historical reports',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='ReportedResult',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('assessment', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='reported', to='measurements.assessment')),
                ('evaluation', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='reported', to='measurements.evaluation')),
                ('report', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='results', to='reports.report')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Signature',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('signing_round', models.PositiveIntegerField(verbose_name='round of signing')),
                ('capacity', models.CharField(choices=[('tester', 'Tester'), ('technical_manager', 'Technical manager'), ('laboratory_head', 'Head of laboratory')], max_length=20, verbose_name='signed as')),
                ('name', models.CharField(max_length=150, verbose_name='full name')),
                ('signed_at', models.DateTimeField(auto_now_add=True, verbose_name='signed at')),
                ('digest', models.CharField(max_length=64, verbose_name='SHA-256 of the content')),
                ('report', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='signatures', to='reports.report', verbose_name='report')),
                ('signer', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='signed by')),
            ],
            options={
                'verbose_name': 'signature',
                'verbose_name_plural': 'signatures',
                'ordering': ['pk'],
            },
        ),
        migrations.AddConstraint(
            model_name='report',
            constraint=models.UniqueConstraint(fields=('number', 'revision'), name='revision_is_issued_once'),
        ),
        migrations.AddConstraint(
            model_name='report',
            constraint=models.UniqueConstraint(condition=models.Q(('withdrawn_at', None), ('issued_at__isnull', False), _connector='OR'), fields=('replaces',), name='report_is_replaced_once'),
        ),
        migrations.AddConstraint(
            model_name='report',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('issued_at', None), models.Q(('state__in', ['issued', 'superseded']), _negated=True)), models.Q(('issued_at__isnull', False), ('number__isnull', False), ('pdf__isnull', False), ('public_token__isnull', False), ('workbook__isnull', False)), _connector='OR'), name='issued_report_is_whole'),
        ),
        migrations.AddConstraint(
            model_name='notice',
            constraint=models.UniqueConstraint(fields=('report', 'recipient', 'news'), name='news_is_told_once'),
        ),
        migrations.AddConstraint(
            model_name='signature',
            constraint=models.UniqueConstraint(fields=('report', 'signing_round', 'capacity'), name='capacity_signs_once'),
        ),
        migrations.AddConstraint(
            model_name='signature',
            constraint=models.UniqueConstraint(condition=models.Q(('capacity__in', ['tester', 'technical_manager'])), fields=('report', 'signing_round', 'signer'), name='tester_is_not_technical_manager'),
        ),
        migrations.AddConstraint(
            model_name='signature',
            constraint=models.UniqueConstraint(condition=models.Q(('capacity__in', ['tester', 'laboratory_head'])), fields=('report', 'signing_round', 'signer'), name='tester_is_not_laboratory_head'),
        ),
    ]
